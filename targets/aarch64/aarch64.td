// AArch64 on Linux.
include "tablegen/target.td"

include "targets/aarch64/registers.td"
include "targets/aarch64/operands.td"
include "targets/aarch64/integer.td"
include "targets/aarch64/memory.td"
include "targets/aarch64/conditions.td"
include "targets/aarch64/control.td"
include "targets/aarch64/atomics.td"
include "targets/aarch64/float.td"

defm : RequiredOperators<[i8, i16], [i32, i64]>;
