/* The C API. It follows the C++ one, whose headers say more about each operation.
 *
 * A context owns its modules, and a module its functions. One thread at a time may use a context and what it owns.
 * A call that fails gives IRC_FAILED or null, and irc_last_error says why. A wrong call of a building function is
 * remembered, and comes back when the module is verified or compiled. A null handle makes any call fail, and so does
 * one that has been freed, by itself or with its owner. A handle is a number, and points at nothing.
 */
#ifndef IRC_IRC_H
#define IRC_IRC_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct irc_context irc_context;
typedef struct irc_module irc_module;
typedef struct irc_function irc_function;
typedef struct irc_data irc_data;

typedef enum irc_status { IRC_OK, IRC_FAILED } irc_status;

/* 1 to 64 are the integers of that width. */
typedef uint32_t irc_type;
enum {
  IRC_VOID = 0,
  IRC_I1 = 1,
  IRC_I8 = 8,
  IRC_I16 = 16,
  IRC_I32 = 32,
  IRC_I64 = 64,
  IRC_I128,
  IRC_WORD,
  IRC_PTR,
  IRC_F32,
  IRC_F64,
  IRC_B32,
  IRC_B64
};

/* IRC_OP_Add is ADD in the text, IRC_OP_ARShift is ARSHIFT, and so on. */
typedef uint32_t irc_op;
enum {
#define IRC_OP(name, ...) IRC_OP_##name,
#include "irc/opcodes.inc"
#undef IRC_OP
  IRC_OP_COUNT
};

/* The attributes of a node. */
enum {
  IRC_NSW = 1 << 0,
  IRC_NUW = 1 << 1,
  IRC_EXACT = 1 << 2,
  IRC_SAFE = 1 << 3,
  IRC_VOLATILE = 1 << 4,
  IRC_ATOMIC = 1 << 5,
  IRC_INVARIANT = 1 << 6,
  IRC_LIKELY = 1 << 7,
  IRC_UNLIKELY = 1 << 8,
  IRC_OVERLAP = 1 << 9,
  IRC_TAIL = 1 << 10,
  IRC_NORETURN = 1 << 11,
  IRC_RETURNS_TWICE = 1 << 12,
  IRC_PURE = 1 << 13,
  IRC_READONLY = 1 << 14,
  IRC_BASE = 1 << 15
};

/* The attributes of a symbol. Without any, a definition is exported. */
enum {
  IRC_SYMBOL_LOCAL = 1 << 0,
  IRC_SYMBOL_WEAK = 1 << 1,
  IRC_SYMBOL_HIDDEN = 1 << 2,
  IRC_SYMBOL_THREAD = 1 << 3,
  IRC_SYMBOL_READONLY = 1 << 4,
  IRC_SYMBOL_INLINE = 1 << 5,
  IRC_SYMBOL_ALWAYS_INLINE = 1 << 6,
  IRC_SYMBOL_NOINLINE = 1 << 7,
  IRC_SYMBOL_COLD = 1 << 8,
  IRC_SYMBOL_VARIADIC = 1 << 9,
  IRC_SYMBOL_NO_BUILTIN = 1 << 10
};

/* Each id is valid in the module or function that made it, and refused by any other. The alias class 0 may overlap any
 * other. */
typedef uint32_t irc_symbol, irc_aggregate, irc_alias_class, irc_temp, irc_slot, irc_label, irc_expr;
#define IRC_NONE UINT32_MAX

/* --- Contexts --- */

typedef struct irc_error {
  const char* text; /* FILE:LINE:COLUMN: error: MESSAGE, the source line and a caret. */
  const char* message;
  const char* file; /* Empty if the error has no place. */
  unsigned line;
  unsigned column;
} irc_error;

const char* irc_version(void);

irc_context* irc_context_create(void);
/* Frees all that the context owns. */
void irc_context_destroy(irc_context* context);
/* Null if no call has failed. Valid until the next one fails. Of a context that is destroyed, it says so. */
const irc_error* irc_last_error(const irc_context* context);

/* Applies to the calls that follow. The options are those of the irc command:
 *
 *   level 0|1|2    target NAME    march NAME    syntax att|intel|nasm    threads N
 *   line-tables 0|1    pic 0|1    pie 0|1    perf-map 0|1    verify-each 0|1
 *
 * Each "library" and "library-path" adds one, as -l and -L do.
 */
irc_status irc_set_option(irc_context* context, const char* name, const char* value);

/* Any function can be cast to this type, and back. */
typedef void (*irc_code)(void);

/* Give modules a name for the host's function or data. They fail if the name is taken. */
irc_status irc_define_function(irc_context* context, const char* name, irc_code function);
irc_status irc_define_data(irc_context* context, const char* name, const void* address);
/* The same for a function with this result, or IRC_VOID, and these parameters. Calls of it are checked. */
irc_status irc_define_typed_function(irc_context* context, const char* name, irc_code function, irc_type result,
                                     const irc_type* parameters, size_t count);
/* Is asked for each symbol that nothing in the context defines, before the libraries are. It may give null. */
void irc_set_resolver(irc_context* context, void* (*resolve)(const char* name, void* user), void* user);

/* What a loaded module exports. A function must have this result, or IRC_VOID, and these parameters. */
irc_code irc_lookup_function(irc_context* context, const char* name, irc_type result, const irc_type* parameters,
                             size_t count);
void* irc_lookup_address(irc_context* context, const char* name);

/* --- Modules --- */

irc_module* irc_module_create(irc_context* context, const char* name);
irc_module* irc_module_parse(irc_context* context, const char* text, size_t size, const char* file_name);
irc_module* irc_module_read(irc_context* context, const char* path);
/* What is allowed but probably a mistake, in the texts that the module was read and linked from. Counts from 0, and is
 * null after the last. Valid until the module is linked with another or freed. */
const irc_error* irc_module_warning(irc_module* module, size_t index);
/* Frees the module with its code. Fails, and frees nothing, while another loaded module refers to it. */
irc_status irc_module_free(irc_module* module);

/* Each of the following first finishes the module's functions and data, to which nothing can be added afterwards. */
irc_status irc_module_verify(irc_module* module);
/* Adds a copy of the definitions of `other`. */
irc_status irc_module_link(irc_module* module, irc_module* other);
/* Compiles into memory and runs the constructors. This uses up valid IR, also if it fails. */
irc_status irc_module_load(irc_module* module);

typedef uint32_t irc_format;
enum { IRC_TIR, IRC_ASSEMBLY, IRC_OBJECT, IRC_DOT, IRC_HTML };
/* Gives bytes with a zero after them, valid until the module emits again or is freed. `size` may be null. */
const char* irc_module_emit(irc_module* module, irc_format format, size_t* size);
/* The same as IRC_TIR, but also for a module that is not valid, in order to see what is wrong with it. */
const char* irc_module_print(irc_module* module, size_t* size);
/* Links through the target's C compiler. */
irc_status irc_module_write_executable(irc_module* module, const char* path);

/* --- Building a module --- */

typedef struct irc_field {
  irc_type type;
  uint32_t offset;
} irc_field;

/* One that is never defined is external. */
irc_symbol irc_module_symbol(irc_module* module, const char* name);
void irc_module_declare(irc_module* module, irc_symbol symbol, uint32_t attributes);
irc_aggregate irc_module_aggregate(irc_module* module, const char* name, uint32_t size, uint32_t alignment,
                                   const irc_field* fields, size_t count);
irc_alias_class irc_module_alias_class(irc_module* module, const char* name, irc_alias_class parent);
void irc_module_add_constructor(irc_module* module, irc_symbol function);
void irc_module_add_destructor(irc_module* module, irc_symbol function);

/* An alignment of 0 is that of a word. The pieces follow each other without padding. */
irc_data* irc_data_create(irc_module* module, const char* name, uint32_t attributes, uint32_t alignment);
void irc_data_scalar(irc_data* data, irc_type type, int64_t value);
void irc_data_bytes(irc_data* data, const void* bytes, size_t size);
void irc_data_zeros(irc_data* data, uint64_t count);
void irc_data_address(irc_data* data, irc_symbol symbol, int64_t offset);

/* --- Building a function --- */

typedef uint32_t irc_passing;
enum { IRC_BY_SCALAR, IRC_BY_VALUE, IRC_RESULT_AT };

typedef struct irc_transfer {
  irc_passing passing;
  irc_aggregate aggregate;
} irc_transfer;

/* A null pointer, or all zeros, is an ordinary call. */
typedef struct irc_call_options {
  uint32_t attributes;
  int is_variadic;
  uint32_t fixed_arguments;      /* Of a variadic callee. */
  const char* convention;        /* Null for C's. */
  const irc_transfer* transfers; /* One for each argument, or null if all are scalars. */
} irc_call_options;

typedef struct irc_case {
  int64_t value;
  irc_label target;
} irc_case;

irc_function* irc_function_create(irc_module* module, const char* name, const irc_type* results, size_t count,
                                  uint32_t attributes);
void irc_set_convention(irc_function* function, const char* convention);
/* Says which place in the client's source the following statements come from. */
void irc_set_location(irc_function* function, const char* file, unsigned line, unsigned column);

/* These names are for people: they may be null, or repeat. */
irc_temp irc_add_parameter(irc_function* function, irc_type type, const char* name);
irc_temp irc_add_aggregate_parameter(irc_function* function, irc_passing passing, irc_aggregate aggregate,
                                     const char* name);
irc_temp irc_add_temp(irc_function* function, irc_type type, const char* name);
irc_slot irc_add_slot(irc_function* function, uint64_t size, uint32_t alignment, const char* name);
irc_label irc_add_label(irc_function* function, const char* name);
irc_symbol irc_label_symbol(irc_function* function, irc_label label);

/* An expression is a tree, which is evaluated where a statement uses it. Only a leaf may be used more than once. */
irc_type irc_type_of(irc_function* function, irc_expr value);
irc_expr irc_constant(irc_function* function, irc_type type, int64_t value);
irc_expr irc_float_constant(irc_function* function, irc_type type, double value);
irc_expr irc_read_temp(irc_function* function, irc_temp temp);
irc_expr irc_symbol_address(irc_function* function, irc_symbol symbol);
irc_expr irc_slot_address(irc_function* function, irc_slot slot);
irc_expr irc_load(irc_function* function, irc_type type, irc_expr address, uint32_t attributes, irc_alias_class alias);
irc_expr irc_unary(irc_function* function, irc_op op, irc_expr operand);
irc_expr irc_binary(irc_function* function, irc_op op, irc_expr left, irc_expr right);
irc_expr irc_convert(irc_function* function, irc_op op, irc_type to, irc_expr operand);
irc_expr irc_select(irc_function* function, irc_expr condition, irc_expr if_true, irc_expr if_false);
irc_expr irc_call(irc_function* function, irc_type result, irc_expr callee, const irc_expr* arguments, size_t count,
                  const irc_call_options* options);
/* Any expression whose text is a type, operands and attributes, such as ATOMIC_CAS, or ADD with :nsw. */
irc_expr irc_expression(irc_function* function, irc_op op, irc_type type, const irc_expr* operands, size_t count,
                        uint32_t attributes);
/* The statements between these two go into an ESEQ. */
void irc_begin_sequence(irc_function* function);
irc_expr irc_end_sequence(irc_function* function, irc_expr value);

/* Statements are appended in order. */
void irc_move(irc_function* function, irc_temp temp, irc_expr value);
void irc_store(irc_function* function, irc_expr address, irc_expr value, uint32_t attributes, irc_alias_class alias);
void irc_call_statement(irc_function* function, const irc_temp* results, size_t result_count, irc_expr callee,
                        const irc_expr* arguments, size_t count, const irc_call_options* options);
void irc_place_label(irc_function* function, irc_label label);
void irc_jump(irc_function* function, irc_label target);
/* `if_false` may be IRC_NONE, for the next statement. */
void irc_branch(irc_function* function, irc_expr condition, irc_label if_true, irc_label if_false, uint32_t attributes);
void irc_switch(irc_function* function, irc_expr value, irc_label otherwise, const irc_case* cases, size_t count);
void irc_return(irc_function* function, const irc_expr* values, size_t count);
void irc_begin_slot(irc_function* function, irc_slot slot);
void irc_end_slot(irc_function* function, irc_slot slot);
/* Any statement whose text is operands and attributes, such as EXP, COPY, TRAP or a computed jump. */
void irc_statement(irc_function* function, irc_op op, const irc_expr* operands, size_t count, uint32_t attributes);

#ifdef __cplusplus
}
#endif

#endif
