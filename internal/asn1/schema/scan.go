package schema

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

type token struct {
	text string
	line int
}

var tokenPattern = regexp.MustCompile(`--.*|::=|\.\.\.|\.\.|\[\[|\]\]|-?[0-9]+\b|[A-Za-z][A-Za-z0-9]*(-[A-Za-z0-9]+)*|\S`)

// scanner hands out tokens. After an error it is at the end of the text.
type scanner struct {
	tokens []token
	err    error
	// last is the line of the token taken last.
	last int
}

func scan(source string) (tokens []token) {
	for i, line := range strings.Split(source, "\n") {
		for _, text := range tokenPattern.FindAllString(line, -1) {
			if !strings.HasPrefix(text, "--") {
				tokens = append(tokens, token{text, i + 1})
			}
		}
	}
	return tokens
}

func (s *scanner) failAt(line int, format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))
	}
	s.tokens = nil
}

func (s *scanner) fail(format string, args ...any) { s.failAt(s.last, format, args...) }

func (s *scanner) peek() string {
	if len(s.tokens) == 0 {
		return ""
	}
	return s.tokens[0].text
}

func (s *scanner) next() string {
	if len(s.tokens) == 0 {
		s.fail("the schema ends too early")
		return ""
	}
	t := s.tokens[0]
	s.tokens, s.last = s.tokens[1:], t.line
	return t.text
}

// accept takes the next token if it is the one given.
func (s *scanner) accept(text string) bool {
	if s.peek() != text {
		return false
	}
	s.next()
	return true
}

// expect takes tokens, given with spaces between them.
func (s *scanner) expect(texts string) {
	for want := range strings.FieldsSeq(texts) {
		if got := s.next(); got != want {
			s.fail("found %q where %q belongs", got, want)
		}
	}
}

// skipPast drops tokens up to and including the one given.
func (s *scanner) skipPast(text string) {
	for s.err == nil && !s.accept(text) {
		s.next()
	}
}

// list reads "{ item, item }".
func (s *scanner) list(item func()) {
	s.expect("{")
	for first := true; s.err == nil && !s.accept("}"); first = false {
		if !first && !s.accept("|") {
			s.expect(",")
		}
		item()
	}
}

// constants finds every "name INTEGER ::= number", so that use may precede it.
func constants(tokens []token) map[string]int64 {
	found := map[string]int64{}
	for i := 0; i+3 < len(tokens); i++ {
		if tokens[i+1].text == "INTEGER" && tokens[i+2].text == "::=" {
			if n, err := strconv.ParseInt(tokens[i+3].text, 10, 64); err == nil {
				found[tokens[i].text] = n
			}
		}
	}
	return found
}
