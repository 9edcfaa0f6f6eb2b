package check

import (
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
)

// isPlainEmail recognises everyday addresses, such as ann.lee+shop@mail.example.com. It knows only a part of what the
// validator accepts, so false means "ask the validator".
func isPlainEmail(address string) bool {
	local, domain, _ := strings.Cut(address, "@")
	if !areJoinedWords(local, ".+-_") || !areJoinedWords(domain, ".-") {
		return false
	}
	dot := strings.LastIndexByte(domain, '.')
	return dot > 0 && text.IsLetter(domain[dot+1]) && text.IsLetter(domain[len(domain)-1])
}

// areJoinedWords reports whether s is runs of ASCII letters and digits, with one of the joiners between each two.
func areJoinedWords(s, joiners string) bool {
	inWord := false
	for i := range len(s) {
		switch c := s[i]; {
		case text.IsLetter(c), text.IsDigit(c):
			inWord = true
		case inWord && strings.IndexByte(joiners, c) >= 0:
			inWord = false
		default:
			return false
		}
	}
	return inWord
}
