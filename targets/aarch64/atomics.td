// Atomic accesses. Each acquires and releases, which together make them sequentially consistent.

// `extension` makes a comparison ignore the bits above the type's.
multiclass Atomics<Type type, string suffix, Width w, string extension> {
  def LOAD : Instruction<(outs w.r:$d), (ins X:$p), "ldar" # suffix # " $d, [$p]">;
  def STORE : Instruction<(outs), (ins X:$p, w.r:$a), "stlr" # suffix # " $a, [$p]">;
  def LDAXR : Instruction<(outs w.r:$d), (ins X:$p), "ldaxr" # suffix # " $d, [$p]">;
  def STLXR : Instruction<(outs EarlyClobber<W>:$failed), (ins X:$p, w.r:$a), "stlxr" # suffix # " $failed, $a, [$p]">;

  // A spill between the exclusive load and its store could make the store fail for ever, so each loop is one piece.
  defvar loadExclusive = (Named<NAME # "LDAXR"> $d, $p);
  defvar storeExclusive = Named<NAME # "STLXR">;
  defvar retry = (CBZ32 X16, "NotEqual", $again);
  let cost = 40 in {
    def SWAP : Pseudo<(outs EarlyClobber<w.r>:$d), (ins X:$p, w.r:$a),
                      [(LABEL $again), loadExclusive, (storeExclusive X16, $p, $a), retry]>;
    def ADD : Pseudo<(outs EarlyClobber<w.r>:$d), (ins X:$p, w.r:$a),
                     [(LABEL $again),
                      loadExclusive,
                      (Named<"ADD" # w.size # "r"> X17, $d, $a),
                      (storeExclusive X16, $p, X17),
                      retry]>;
    def CAS : Pseudo<(outs EarlyClobber<w.r>:$d), (ins X:$p, w.r:$old, w.r:$new),
                     [(LABEL $again),
                      loadExclusive,
                      (Named<"CMP" # w.size # "r"> $d, (modified $old, extension, 0)),
                      (BCC "NotEqual", $done),
                      (storeExclusive X16, $p, $new),
                      retry,
                      (LABEL $done)], [SetsFlags]>;
  }

  def SWAPlse : Instruction<(outs w.r:$d), (ins X:$p, w.r:$a), "swpal" # suffix # " $a, $d, [$p]">;
  def ADDlse : Instruction<(outs w.r:$d), (ins X:$p, w.r:$a), "ldaddal" # suffix # " $a, $d, [$p]">;
  def CASlse : Instruction<(outs w.r:$d), (ins Tied<w.r>:$old, w.r:$new, X:$p), "casal" # suffix # " $d, $new, [$p]">;

  let types = [type] in {
    def : Tile<(atomicLoad reg:$p), (Named<NAME # "LOAD"> $p)>;
    def : Tile<(atomicStore reg:$p, regOrZero:$a), (Named<NAME # "STORE"> $p, $a)>;
    def : Tile<(AtomicSwap reg:$p, regOrZero:$a), (Named<NAME # "SWAP"> $p, $a)>;
    def : Tile<(AtomicAdd reg:$p, reg:$a), (Named<NAME # "ADD"> $p, $a)>;
    def : Tile<(AtomicCas reg:$p, reg:$old, regOrZero:$new), (Named<NAME # "CAS"> $p, $old, $new)>;
    let features = [HasLse] in {
      def : Tile<(AtomicSwap reg:$p, regOrZero:$a), (Named<NAME # "SWAPlse"> $p, $a)>;
      def : Tile<(AtomicAdd reg:$p, reg:$a), (Named<NAME # "ADDlse"> $p, $a)>;
      def : Tile<(AtomicCas reg:$p, reg:$old, regOrZero:$new), (Named<NAME # "CASlse"> $old, $new, $p)>;
    }
  }
}
defm ATOMIC8 : Atomics<i8, "b", W32, "Uxtb">;
defm ATOMIC16 : Atomics<i16, "h", W32, "Uxth">;
defm ATOMIC32 : Atomics<i32, "", W32, "Lsl">;
defm ATOMIC64 : Atomics<i64, "", W64, "Lsl">;

def DMB : Instruction<(outs), (ins), "dmb ish">;
def : Tile<(just Fence), (DMB)>;
