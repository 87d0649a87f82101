// Errors are values: the library never prints, exits or lets an exception of its own escape. Only asking a `Result` for
// what it does not have stops the program.
#pragma once

#include <optional>
#include <string>
#include <utility>

namespace irc {

struct Error {
  std::string message;
  std::string file;        ///< Empty if the error has no place.
  unsigned line = 0;       ///< From 1; 0 if the error concerns the whole file.
  unsigned column = 0;     ///< From 1, in bytes.
  unsigned length = 0;     ///< The bytes to underline.
  std::string sourceLine;  ///< Empty if the text is not known.
  bool isWarning = false;  ///< Only in `Module::warnings`.

  /// `FILE:LINE:COLUMN: error: MESSAGE`, the source line and a caret, ending in a newline.
  std::string render() const;
  /// Prints the error to standard error, and aborts.
  [[noreturn]] void stop() const;
  /// The same, for asking a success for its error.
  [[noreturn]] static void stopForLackOfOne();
};

/// A value, or the error that prevented it. Dereferencing a failure stops the program with that error.
template <class T>
class [[nodiscard]] Result {
 public:
  Result(T value) : value_(std::move(value)) {}
  Result(Error error) : error_(std::move(error)) {}

  explicit operator bool() const { return value_.has_value(); }
  T& operator*() { return *operator->(); }
  const T& operator*() const { return *operator->(); }
  T* operator->() {
    if (!value_) error_->stop();
    return &*value_;
  }
  const T* operator->() const {
    if (!value_) error_->stop();
    return &*value_;
  }
  const Error& error() const {
    if (!error_) Error::stopForLackOfOne();
    return *error_;
  }

 private:
  std::optional<T> value_;
  std::optional<Error> error_;
};

/// Success, or an error.
template <>
class [[nodiscard]] Result<void> {
 public:
  Result() = default;
  Result(Error error) : error_(std::move(error)) {}

  explicit operator bool() const { return !error_.has_value(); }
  const Error& error() const {
    if (!error_) Error::stopForLackOfOne();
    return *error_;
  }

 private:
  std::optional<Error> error_;
};

using Status = Result<void>;

}  // namespace irc
