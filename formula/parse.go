package formula

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Limits on a formula's text.
const (
	maxLength  = 1 << 14 // bytes; Gorgonia's time to build a graph grows with the square of its size
	maxNesting = 64      // brackets; far more than anyone can read
)

// preamble makes a Go file of a formula.
const preamble = "package p; func _() {"

// source is the text of a formula. Go's parser sees it after the preamble, with two changes:
// keywords become names, and x[i, j] becomes x[i][j], since Go allows only a type after that comma.
type source struct {
	text string
	// commas holds the position, as the parser counts, of each [ that stands for a comma.
	commas []token.Pos
}

const usePow = "write a power as Pow(a, b)"

// advice says what to write in place of a token that is no part of a formula.
var advice = map[token.Token]string{
	token.XOR:    usePow,
	token.ASSIGN: "define a name with :=, or compare with ==",
	token.AND:    "write &&",
	token.OR:     "write ||",
	token.REM:    "a matrix product is MatMul(a, b)",
	token.ARROW:  "define a name with :=, or put a space in a < -b",
	token.TILDE:  "write the log-density itself, as in Normal(y, mu, sd)",
	token.CHAR:   "put a name in double quotes",
	token.IF:     "select with Where(condition, a, b)",
	token.FOR:    "work on whole arrays, or write a recursion in Go with graph.Scan",
	token.RETURN: "the last line is the result",
	token.FUNC:   "write a function in Go",
}

var closers = map[token.Token]token.Token{token.LPAREN: token.RPAREN, token.LBRACK: token.RBRACK, token.LBRACE: token.RBRACE}

// parse returns the statements of the formula.
func (s *source) parse() []ast.Stmt {
	if len(s.text) > maxLength {
		ir.Fail("formula", "the text has %d bytes, but may have at most %d", len(s.text), maxLength)
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", s.asGo(), parser.SkipObjectResolution)
	if list, ok := errors.AsType[scanner.ErrorList](err); ok {
		at, reason := s.offset(token.Pos(list[0].Pos.Offset+1)), list[0].Msg
		switch {
		case strings.HasPrefix(reason, "expected type"):
			reason = "brackets index what is before them; a vector is []float64{1, 2} or Stack(0, a, b)"
		case at == len(s.text):
			reason = "the formula ends too early"
		}
		s.failAt(at, "%s", reason)
	}
	return file.Decls[0].(*ast.FuncDecl).Body.List
}

// asGo checks the tokens of the formula, and returns the file for Go's parser.
func (s *source) asGo() []byte {
	var scan scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(s.text))
	scan.Init(file, []byte(s.text), func(at token.Position, reason string) {
		if strings.HasPrefix(s.text[at.Offset:], "#") {
			reason += "; a comment starts with //"
		}
		s.failAt(at.Offset, "%s", reason)
	}, 0)
	type bracket struct {
		closer token.Token
		at     int
	}
	var open []bracket
	code := []byte(preamble + s.text + "\n}")
	for previous := token.ILLEGAL; previous != token.EOF; {
		pos, tok, literal := scan.Scan()
		at := file.Offset(pos)
		inCode := len(preamble) + at + len(s.commas)
		switch tok {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			if open = append(open, bracket{closers[tok], at}); len(open) > maxNesting {
				s.failAt(at, "brackets may nest at most %d deep", maxNesting)
			}
		case token.RPAREN, token.RBRACK, token.RBRACE:
			if len(open) == 0 || open[len(open)-1].closer != tok {
				s.failAt(at, "this %v matches no bracket", tok)
			}
			open = open[:len(open)-1]
		case token.EOF:
			if len(open) > 0 {
				s.failAt(open[len(open)-1].at, "this bracket is never closed")
			}
		case token.COMMA:
			if previous == token.LBRACK {
				s.failAt(at, "an index is missing; a whole axis is a colon, as in x[:, 0]")
			}
			if len(open) > 0 && open[len(open)-1].closer == token.RBRACK {
				code, s.commas = slices.Replace(code, inCode, inCode+1, ']', '['), append(s.commas, token.Pos(inCode+2))
			}
		case token.MUL:
			if previous == token.MUL {
				s.failAt(at, "** is no part of a formula; %s", usePow)
			}
		case token.IDENT, token.INT, token.FLOAT, token.STRING, token.PERIOD, token.COLON, token.SEMICOLON, token.DEFINE, token.NOT:
		default:
			switch literal = cmp.Or(literal, tok.String()); {
			case advice[tok] != "":
				s.failAt(at, "%s is no part of a formula; %s", literal, advice[tok])
			case tok.IsKeyword():
				code[inCode] = '_'
			case operators[tok] == nil:
				s.failAt(at, "%s is no part of a formula", literal)
			}
		}
		previous = tok
	}
	return code
}

// offset returns the place in the text of a position of the parser's, which counts from 1.
func (s *source) offset(pos token.Pos) int {
	added, _ := slices.BinarySearch(s.commas, pos+1)
	return min(int(pos)-1-len(preamble)-added, len(s.text))
}

// spelling returns the text of n.
func (s *source) spelling(n ast.Node) string { return s.text[s.offset(n.Pos()):s.offset(n.End())] }

// quote returns the text of n on one line, shortened if it is long.
func (s *source) quote(n ast.Node) string {
	const longest = 60
	text := []rune(strings.Join(strings.Fields(s.spelling(n)), " "))
	if len(text) > longest {
		return string(text[:longest]) + "…"
	}
	return string(text)
}

// fail panics with an error about the text at pos.
func (s *source) fail(pos token.Pos, format string, args ...any) {
	s.failAt(s.offset(pos), format, args...)
}

func (s *source) failAt(offset int, format string, args ...any) {
	before := s.text[:offset]
	line, column := 1+strings.Count(before, "\n"), 1+utf8.RuneCountInString(before[strings.LastIndex(before, "\n")+1:])
	ir.Fail(fmt.Sprintf("formula: line %d, column %d", line, column), format, args...)
}
