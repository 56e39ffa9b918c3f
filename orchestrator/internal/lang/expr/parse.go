// Package expr parses, checks and evaluates HCL within fixed limits, so that no
// file can exhaust the stack, the memory or the user's patience. It knows
// nothing about labs.
package expr

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"golang.org/x/text/width"
)

const (
	// MaxNesting bounds brackets and blocks in a file, and collections in a value.
	MaxNesting = 100
	// MaxOperators bounds a chain such as a + b + c, which nests without brackets.
	MaxOperators = 2000
)

// Errorf returns one error at a place.
func Errorf(at hcl.Range, format string, args ...any) hcl.Diagnostics {
	return hcl.Diagnostics{{Severity: hcl.DiagError, Summary: fmt.Sprintf(format, args...), Subject: &at}}
}

// ParseFile parses UTF-8. It reports only the first error, as the others
// usually follow from it.
func ParseFile(src []byte, name string) (*hclsyntax.Body, hcl.Diagnostics) {
	tokens, _ := hclsyntax.LexConfig(src, name, hcl.InitialPos)
	if diags := screen(tokens); diags != nil {
		return nil, diags
	}
	file, diags := hclsyntax.ParseConfig(src, name, hcl.InitialPos)
	if diags.HasErrors() {
		return nil, diags[:1]
	}
	return file.Body.(*hclsyntax.Body), nil
}

// Parse parses one expression.
func Parse(src []byte, name string) (hclsyntax.Expression, hcl.Diagnostics) {
	tokens, _ := hclsyntax.LexExpression(src, name, hcl.InitialPos)
	if diags := screen(tokens); diags != nil {
		return nil, diags
	}
	e, diags := hclsyntax.ParseExpression(src, name, hcl.InitialPos)
	if diags.HasErrors() {
		return nil, diags[:1]
	}
	return e, nil
}

// screen refuses what the recursive parser must not see, and the slips that it
// would explain badly.
func screen(tokens hclsyntax.Tokens) hcl.Diagnostics {
	type level struct {
		// base is the count of operators outside the bracket.
		base int
		// lines is set where a new line starts a new expression.
		lines bool
	}
	levels, operators := []level{{lines: true}}, 0
	for i, t := range tokens {
		if diags := slip(tokens[i:]); diags != nil {
			return diags
		}
		top := levels[len(levels)-1]
		switch t.Type {
		case hclsyntax.TokenOBrack, hclsyntax.TokenTemplateControl:
			operators++
			fallthrough
		case hclsyntax.TokenOBrace, hclsyntax.TokenOParen, hclsyntax.TokenOQuote, hclsyntax.TokenOHeredoc, hclsyntax.TokenTemplateInterp:
			levels = append(levels, level{operators, t.Type == hclsyntax.TokenOBrace && !opensFor(tokens[i+1:])})
		case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen, hclsyntax.TokenCQuote, hclsyntax.TokenCHeredoc, hclsyntax.TokenTemplateSeqEnd:
			levels, operators = levels[:max(len(levels)-1, 1)], top.base
		case hclsyntax.TokenComma:
			operators = top.base
		case hclsyntax.TokenNewline, hclsyntax.TokenComment:
			if top.lines && t.Bytes[len(t.Bytes)-1] == '\n' {
				operators = top.base
			}
		case hclsyntax.TokenIdent, hclsyntax.TokenNumberLit, hclsyntax.TokenQuotedLit, hclsyntax.TokenStringLit:
		default:
			operators++
		}
		if len(levels)-1 > MaxNesting {
			return Errorf(t.Range, "Brackets and blocks are nested more than %d deep. Close some, or move the inner parts to locals.", MaxNesting)
		}
		if operators > MaxOperators {
			return Errorf(t.Range, "This expression has more than %d operators. Use a list with sum, alltrue or anytrue.", MaxOperators)
		}
	}
	return nil
}

func opensFor(tokens hclsyntax.Tokens) bool {
	for _, t := range tokens {
		if t.Type != hclsyntax.TokenNewline && t.Type != hclsyntax.TokenComment {
			return string(t.Bytes) == "for"
		}
	}
	return false
}

// slip explains a typing mistake in the first token.
func slip(tokens hclsyntax.Tokens) hcl.Diagnostics {
	t := tokens[0]
	switch t.Type {
	case hclsyntax.TokenInvalid, hclsyntax.TokenIdent:
		if advice := Lookalike(string(t.Bytes)); advice != "" {
			return Errorf(t.Range, "%s", advice)
		}
		if t.Type == hclsyntax.TokenInvalid {
			return Errorf(t.Range, "The character %q cannot be used here. Put text in double quotes, and start a comment with #.", t.Bytes)
		}
	case hclsyntax.TokenQuotedLit:
		if len(tokens) > 1 && tokens[1].Type == hclsyntax.TokenQuotedNewline && strings.ContainsAny(string(t.Bytes), "“”＂") {
			return Errorf(t.Range, "This string is not closed. %s", Lookalike("”"))
		}
	case hclsyntax.TokenNumberLit:
		if len(t.Bytes) > maxDigits || hugeNumber(string(t.Bytes)) {
			return Errorf(t.Range, "%s", outOfRange)
		}
		if next := tokens[1]; next.Type == hclsyntax.TokenIdent && next.Range.Start.Byte == t.Range.End.Byte && Lookalike(string(next.Bytes)) == "" {
			return Errorf(t.Range, `%s%s is not a number. Write a duration in quotes, such as "5s", and any other quantity without its unit.`, t.Bytes, next.Bytes)
		}
	}
	return nil
}

// lookalikes are those that width folding does not bring to ASCII.
var lookalikes = map[rune]rune{
	'“': '"', '”': '"', '‘': '"', '’': '"', '「': '"', '」': '"', '【': '[', '】': ']',
	'。': '.', '、': ',', '《': '<', '》': '>', '—': '-', '–': '-', '−': '-',
}

// Lookalike explains the first character of text that stands in for an ASCII
// one, as those of Chinese input methods do. It returns "" if there is none.
func Lookalike(text string) string {
	for _, r := range text {
		if r < utf8.RuneSelf && (unicode.IsPrint(r) || unicode.IsSpace(r)) {
			continue
		}
		plain, ok := lookalikes[r]
		if !ok {
			plain = width.LookupRune(r).Narrow()
		}
		switch {
		case unicode.IsSpace(r):
			return fmt.Sprintf("There is a full-width or special space here (%U). Replace it with an ordinary space.", r)
		case unicode.In(r, unicode.Cf, unicode.Cc):
			return fmt.Sprintf("There is an invisible character here (%U). Delete it, or type the line again.", r)
		case plain > 0 && plain < utf8.RuneSelf:
			return fmt.Sprintf("The character %c (%U) is full-width or typographic. Type %c instead, with the input method set to English.", r, r, plain)
		}
	}
	return ""
}
