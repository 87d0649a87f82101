#include "ir/text/advice.h"

#include <algorithm>

#include "ir/names.h"

namespace irc {
namespace {

struct Entry {
  std::string_view words;  ///< In capitals, parted by spaces.
  std::string_view advice;
};

/// Other names for an operator, which stands in the place of the advice.
constexpr Entry synonyms[] = {
    {"GE SGE OGE GTE CSGEW CSGEL CGES CGED", "GEQ"},
    {"LE SLE OLE LTE CSLEW CSLEL CLES CLED", "LEQ"},
    {"NE UNE NOTEQ CNEW CNEL CNES CNED", "NEQ"},
    {"OEQ EQUAL CEQW CEQL CEQS CEQD", "EQ"},
    {"SLT OLT LESS CSLTW CSLTL CLTS CLTD", "LT"},
    {"SGT OGT GREATER CSGTW CSGTL CGTS CGTD", "GT"},
    {"UGE GEU CUGEW CUGEL", "UGEQ"},
    {"ULE LEU CULEW CULEL", "ULEQ"},
    {"LTU CULTW CULTL", "ULT"},
    {"GTU CUGTW CUGTL", "UGT"},
    {"+ PLUS IADD", "ADD"},
    {"- MINUS ISUB", "SUB"},
    {"* TIMES MULT IMUL", "MUL"},
    {"SDIV IDIV DIVIDE", "DIV"},
    {"DIVU", "UDIV"},
    {"% REM SREM SMOD", "MOD"},
    {"UREM REMU", "UMOD"},
    {"MULH SMULH SMULHI", "HMUL"},
    {"MULHU UMULH UMULHI", "UHMUL"},
    {"SHL SAL SLL LSL LSH ISHL", "LSHIFT"},
    {"SHR LSHR SRL LSR USHR RSH", "RSHIFT"},
    {"SAR ASHR SRA ASR SSHR", "ARSHIFT"},
    {"ROL", "ROTL"},
    {"ROR", "ROTR"},
    {"BAND", "AND"},
    {"BOR", "OR"},
    {"BXOR EOR", "XOR"},
    {"BNOT COM", "NOT"},
    {"CTLZ LZCNT", "CLZ"},
    {"CTTZ TZCNT", "CTZ"},
    {"CTPOP POPCOUNT", "POPCNT"},
    {"EXTSB EXTSH EXTSW SEXTEND", "SEXT"},
    {"EXTUB EXTUH EXTUW UEXTEND", "ZEXT"},
    {"SITOFP SWTOF SLTOF I2F I2D", "ITOF"},
    {"UITOFP UWTOF ULTOF", "UTOF"},
    {"FPTOSI STOSI DTOSI F2I D2I", "FTOI"},
    {"FPTOUI STOUI DTOUI", "FTOU"},
    {"FPEXT FPTRUNC EXTS TRUNCD", "FCONV"},
    {"RET", "RETURN"},
    {"MOV SET ASSIGN LET", "MOVE"},
    {"VAR REG TMP", "TEMP"},
    {"INT NUM IMM ICONST FCONST CONSTANT", "CONST"},
    {"GLOBAL SYMBOL ADDR", "NAME"},
    {"BEGIN BLOCK PROGN DO", "SEQ"},
    {"EXPR EVAL DROP", "EXP"},
    {"ALLOC4 ALLOC8 ALLOC16", "ALLOCA"},
    {"MEMCPY MEMMOVE BLIT", "COPY"},
    {"MEMSET", "FILL"},
    {"CMPXCHG", "ATOMIC_CAS"},
    {"HLT HALT ABORT", "TRAP"},
};

constexpr Entry truths[] = {{"NULL NIL FALSE TRUE", "null and false are the number 0, and true is 1"}};

/// Words for which the format has something of another shape.
constexpr Entry constructs[] = {
    {"LOAD LOADW LOADL LOADS LOADD LOADSB LOADUB LOADSH LOADUH LOADSW LOADUW DEREF",
     "a load is (MEM address), or with a type (MEM.i32 address)"},
    {"STORE STOREB STOREH STOREW STOREL STORES STORED",
     "a store is (MOVE (MEM address) value), or with a type (MOVE (MEM.i32 address) value)"},
    {"BINOP UNOP OP", "the operator itself heads the list, as in (ADD a b)"},
    {"ICMP FCMP CMP RELOP", "each comparison is an operator, as in (LT a b) or (GEQ.f64 a b)"},
    {"FADD FSUB FMUL FDIV FNEG FABS FSQRT", "floats take the usual operators with a suffix, as in ADD.f64"},
    {"FREM FMOD", "for the remainder of floats, write (CALL.f64 (NAME fmod) a b)"},
    {"JMP GOTO COMPUTED_JUMP", "a jump is (JUMP (NAME label)), or (JUMP address)"},
    {"BR BRANCH JNZ JZ BRIF", "write (JUMP (NAME label)), or (CJUMP condition yes no) with two labels"},
    {"IF COND WHILE FOR LOOP",
     "control flow is made of (LABEL name), (JUMP (NAME label)) and (CJUMP condition yes no)"},
    {"GEP GETELEMENTPTR INDEX", "an element's address is a sum in bytes, as in (ADD array (MUL index (CONST 8)))"},
    {"PTRTOINT INTTOPTR", "an address is a word, and needs no conversion"},
    {"CAST CONV CONVERT", "the conversions are SEXT, ZEXT, TRUNC, ITOF, UTOF, FTOI, FTOU, FCONV and BITCAST"},
    {"STRING STR", "a string is an item, (DATA text (\"hello\\0\")), and its address is (NAME text)"},
    {"MIN MAX SMIN SMAX UMIN UMAX", "write a choice, as in (SELECT (LT a b) a b)"},
    truths[0],
    {"NOP SKIP", "a statement that does nothing is (SEQ)"},
    {"ARG PARAM ARGS ARGUMENTS PARAMETERS", "the header (PARAMS (x i32)) declares a parameter, and (TEMP x) reads it"},
    {"RESULT RETURNS", "the header (RESULTS i32) declares a result, and (RETURN x) gives it"},
    {"LOCAL VARS TEMPS", "the header (LOCALS (x i32)) declares a temp, and (TEMP x) reads it"},
    {"PARAMS RESULTS LOCALS SLOTS FORM", "a header stands before the body of its function"},
    {"FUNC DATA EXTERN AGGREGATE", "an item stands in the COMPUNIT itself; is a ')' missing before it?"},
};

constexpr Entry items[] = {
    {"FUNCTION DEFINE DEF DEFUN FN FUN PROC", "did you mean 'FUNC'?"},
    {"GLOBAL VAR CONST STRING", "did you mean 'DATA'?"},
    {"DECLARE IMPORT EXTERNAL", "an external symbol needs no declaration, and EXTERN gives it attributes"},
    {"EXPORT", "a definition is exported unless it is :local"},
    {"STRUCT TYPE", "did you mean 'AGGREGATE'?"},
    {"SEQ MOVE EXP RETURN LABEL JUMP CJUMP CALL CALL_STMT",
     "a statement stands in a FUNC; is there a ')' too many before it?"},
};

constexpr Entry types[] = {
    {"BOOL BOOLEAN", "did you mean 'i1'?"},
    {"CHAR BYTE", "did you mean 'i8'?"},
    {"SHORT", "did you mean 'i16'?"},
    {"INT W", "did you mean 'i32'?"},
    {"LONG L", "did you mean 'i64'?"},
    {"FLOAT S", "did you mean 'f32'?"},
    {"DOUBLE D", "did you mean 'f64'?"},
    {"POINTER ADDR ADDRESS I8*", "did you mean 'ptr'?"},
    {"USIZE ISIZE SIZE_T", "did you mean 'word'?"},
    {"U8 U16 U32 U64 U128 S8 S16 S32 S64", "an integer type such as i32 has no sign, but operators such as UDIV have"},
    {"VOID", "no value has no type: write (RESULTS) for a function, and CALL_STMT () for a call"},
};

std::string inCapitals(std::string_view word) {
  std::string capitals(word);
  for (char& each : capitals)
    if (each >= 'a' && each <= 'z') each = static_cast<char>(each - 'a' + 'A');
  return capitals;
}

/// Empty if the table lacks the word.
std::string_view lookUp(std::span<const Entry> table, std::string_view word) {
  const std::string sought = fmt::format(" {} ", inCapitals(word));
  for (const Entry& entry : table)
    if (fmt::format(" {} ", entry.words).find(sought) != std::string::npos) return entry.advice;
  return {};
}

bool looksLikeNumber(std::string_view word) {
  const size_t first = word.find_first_not_of("+-.");
  return first < word.size() && word[first] >= '0' && word[first] <= '9';
}

}  // namespace

std::string adviceOnOperator(std::string_view word, std::span<const std::string_view> known) {
  if (const std::string_view op = lookUp(synonyms, word); !op.empty()) return fmt::format("; did you mean '{}'?", op);
  if (const std::string_view advice = lookUp(constructs, word); !advice.empty()) return fmt::format("; {}", advice);
  if (looksLikeNumber(word)) return "; a number is written as in (CONST 1)";
  const std::string nearest = suggestion(inCapitals(word), known);
  return nearest.empty() ? "; a temp is read by (TEMP name), and a function is called by (CALL (NAME name) ...)"
                         : nearest;
}

std::string adviceOnItem(std::string_view word, std::span<const std::string_view> known) {
  const std::string_view advice = lookUp(items, word);
  return advice.empty() ? suggestion(inCapitals(word), known) : fmt::format("; {}", advice);
}

std::string adviceOnType(std::string_view word) {
  const std::string_view advice = lookUp(types, word);
  return fmt::format("; {}",
                     advice.empty() ? "the types are i1 to i64, i128, f32, f64, word, ptr, b32 and b64" : advice);
}

std::string adviceOnNumber(std::string_view word, bool isInData) {
  if (word.starts_with('\'')) return "; a character is written as its code";
  if (!lookUp(truths, word).empty()) return fmt::format("; {}", lookUp(truths, word));
  if (typeNamed(word))
    return isInData ? "; a type heads a piece, as in (i32 1 2)"
                    : fmt::format("; the type is a suffix, as in CONST.{}", word);
  return isInData ? "; an address is the piece (NAME name)" : "; a temp is (TEMP name), and an address is (NAME name)";
}

std::string_view adviceOnOperandCount(Op op, size_t count) {
  if (op == Op::Sub && count == 1) return "; NEG negates";
  if (op == Op::Mem && count > 1) return "; an offset is a sum, as in (MEM (ADD address offset))";
  if (op == Op::ESeq && count > 2) return "; put several statements in a SEQ";
  return has(op, Property::Commutative) && !isTest(op) && count > 2 ? "; nest one in another" : "";
}

std::string adviceOnBareOperand(const Token& token) {
  constexpr size_t longestRepeated = 40;
  if (token.kind == Token::String) return fmt::format("; {}", lookUp(constructs, "STRING"));
  if (token.isAttribute() || token.text == "..." || token.text.size() > longestRepeated) return {};
  if (looksLikeNumber(token.text)) return fmt::format("; write (CONST {})", token.text);
  return fmt::format("; write (TEMP {0}) for a temp, or (NAME {0}) for the address of a function or of data",
                     token.text);
}

}  // namespace irc
