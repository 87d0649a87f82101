// Loop idiom recognition, and loop deletion.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Replaces counted loops of one block that fill or copy memory, and removes those that do nothing. Needs preheaders.
Changed replaceLoopIdioms(Function& function, const PassContext& context);

}  // namespace irc
