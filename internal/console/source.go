package console

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// longestLine is the size of the longest message that is read from a pipe, in bytes.
const longestLine = 1 << 20

// List gives the messages in order.
func List(messages []string) Source {
	return func() (string, error) {
		if len(messages) == 0 {
			return "", io.EOF
		}
		message := messages[0]
		messages = messages[1:]
		return message, nil
	}
}

// Input gives the lines of in. If both in and out are a terminal, it prompts, and the user can
// edit a line and recall earlier ones. Calling restore leaves the terminal as it was.
func Input(in io.Reader, out io.Writer) (source Source, restore func()) {
	inFile, _ := in.(*os.File)
	outFile, _ := out.(*os.File)
	if inFile == nil || outFile == nil || !term.IsTerminal(int(outFile.Fd())) {
		return skipBlanks(lines(in)), func() {}
	}
	fd := int(inFile.Fd())
	cooked, err := term.GetState(fd)
	if err != nil {
		return skipBlanks(lines(in)), func() {}
	}
	restore = func() { _ = term.Restore(fd, cooked) } // a terminal that has gone needs no restoring
	fmt.Fprintln(out, "Type a SCPI message. The up arrow recalls earlier ones; Ctrl-D or quit leaves.")
	editor := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{in, out}, "scpi> ")
	return skipBlanks(func() (string, error) {
		// The terminal is raw only while a line is edited, so that Ctrl-C can end a long wait.
		if _, err := term.MakeRaw(fd); err != nil {
			return "", err
		}
		defer restore()
		if width, height, err := term.GetSize(int(outFile.Fd())); err == nil && width > 0 {
			_ = editor.SetSize(width, height) // ReadLine reports a terminal that cannot be written
		}
		line, err := editor.ReadLine()
		switch word := strings.ToLower(strings.TrimSpace(line)); {
		case errors.Is(err, io.EOF):
			fmt.Fprint(out, "\r\n")
		case word == "quit" || word == "exit":
			err = io.EOF
		}
		return line, err
	}), restore
}

// lines reads a script, which may have a byte-order mark and be in UTF-16.
func lines(in io.Reader) Source {
	scanner := bufio.NewScanner(transform.NewReader(in, unicode.BOMOverride(transform.Nop)))
	scanner.Buffer(nil, longestLine)
	number := 0
	return func() (string, error) {
		number++
		switch {
		case scanner.Scan():
			return scanner.Text(), nil
		case errors.Is(scanner.Err(), bufio.ErrTooLong):
			return "", fmt.Errorf("standard input:%d: the line is longer than %d bytes", number, longestLine)
		case scanner.Err() != nil:
			return "", fmt.Errorf("standard input:%d: %w", number, scanner.Err())
		}
		return "", io.EOF
	}
}

// skipBlanks leaves out empty lines and comments, which start with "#".
func skipBlanks(next Source) Source {
	return func() (string, error) {
		for {
			line, err := next()
			if line = strings.TrimSpace(line); err != nil || line != "" && line[0] != '#' {
				return line, err
			}
		}
	}
}
