package scpi

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// CheckMessage reports why a session would refuse to send msg. A control character is
// refused because it could end the message and start another.
func CheckMessage(msg string) error {
	if strings.TrimSpace(msg) == "" {
		return errors.New("the message is empty")
	}
	for _, r := range msg {
		if unicode.IsControl(r) {
			return fmt.Errorf("message %s holds the control character %q", excerpt(msg), r)
		}
	}
	return nil
}

// IsQuery says whether msg asks for a reply: whether it has a question mark outside quotes.
func IsQuery(msg string) bool { return countQueries(msg) > 0 }

func countQueries(msg string) int {
	count := 0
	for i := indexUnquoted(msg, '?'); i >= 0; i = indexUnquoted(msg, '?') {
		count++
		msg = msg[i+1:]
	}
	return count
}

// indexUnquoted finds c outside the single and double quotes of IEEE 488.2 string data.
func indexUnquoted(text string, c byte) int {
	var quote byte
	for i := range len(text) {
		switch b := text[i]; {
		case quote != 0:
			if b == quote {
				quote = 0
			}
		case b == '"' || b == '\'':
			quote = b
		case b == c:
			return i
		}
	}
	return -1
}
