package campaign

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"psdbench/internal/display"
	"psdbench/internal/yamlfile"
)

// gracePeriod is how long a program has to end when asked, before it is killed.
const gracePeriod = 5 * time.Second

// program is an exec step. It runs in the folder of the sequence file.
type program struct {
	path, dir string
	args      []template
}

func readExec(n *yamlfile.Node, when phase) *program {
	p := &program{dir: absolute(filepath.Dir(n.File()))}
	items := n.List()
	if len(items) == 0 {
		n.Errorf("no program is named")
		return p
	}
	p.path = items[0].Verbatim()
	if strings.ContainsAny(p.path, `/\`) {
		p.path = absolute(items[0].Path())
	}
	if n.IsScalar() && strings.ContainsAny(n.Verbatim(), " \t\n") {
		n.Errorf(`no shell reads this, so give a list of arguments, like [./configure, "{line}"]`)
	} else if len(template(items[0].Verbatim()).names()) > 0 {
		n.Errorf("the program's name cannot hold a placeholder; pass it as an argument")
	}
	for _, item := range items[1:] {
		p.args = append(p.args, readTemplate(item, when))
	}
	return p
}

func (p *program) check(*Plan) error {
	_, err := exec.LookPath(p.path)
	if err == nil {
		return nil
	}
	if _, statErr := os.Stat(filepath.Join(p.dir, p.path)); statErr == nil {
		return fmt.Errorf("%s is not on PATH; for the file beside the sequence, write ./%[1]s", p.path)
	}
	if failed, ok := errors.AsType[*exec.Error](err); ok {
		err = failed.Err
	}
	return fmt.Errorf("cannot run %s: %w", p.path, err)
}

// shellMarks returns the characters that would not stay text in argument i, because the
// program that the user chose is itself a shell and reads that argument as a command.
func (p *program) shellMarks(i int) string {
	const common = "&|<>()\"\r\n"
	switch name, ext := strings.ToLower(stem(p.path)), strings.ToLower(filepath.Ext(p.path)); {
	case name == "cmd" || ext == ".bat" || ext == ".cmd":
		return common + "^%!"
	case name == "ssh":
		return common + ";$`'\\*?"
	case slices.Contains([]string{"sh", "bash", "dash", "zsh", "ksh"}, name):
		if i > 0 && strings.HasPrefix(string(p.args[i-1]), "-") && strings.HasSuffix(string(p.args[i-1]), "c") {
			return common + ";$`'\\*?"
		}
	case name == "powershell" || name == "pwsh":
		if !slices.ContainsFunc(p.args[:i], func(arg template) bool { return strings.EqualFold(string(arg), "-File") }) {
			return common + ";$`'{}"
		}
	}
	return ""
}

func (p *program) do(ctx context.Context, in *setting) error {
	args := make([]string, len(p.args))
	for i, arg := range p.args {
		if name := arg.firstWith(p.shellMarks(i), in.values); name != "" {
			return fmt.Errorf("{%s} is %q, which %s would take for a command; read PSDBENCH_%s from the environment instead",
				name, in.values.of(name), filepath.Base(p.path), strings.ToUpper(name))
		}
		args[i] = arg.fill(in.values)
	}
	start, err := in.log.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, p.path, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = p.dir, in.log, in.log, gracePeriod
	cmd.Env = append(cmd.Environ(), in.values.environment()...)
	if err := runProcess(ctx, cmd); err != nil {
		return fmt.Errorf("%s: %w%s", filepath.Base(p.path), err, lastLine(in.log, start))
	}
	return nil
}

// lastLine returns the end of what was written to log from start on, to follow an error.
func lastLine(log *os.File, start int64) string {
	end, err := log.Seek(0, io.SeekEnd)
	if err != nil || end <= start {
		return ""
	}
	tail := make([]byte, min(end-start, 300))
	read, _ := log.ReadAt(tail, end-int64(len(tail))) // A short read only shortens the hint.
	text := strings.TrimSpace(strings.ToValidUTF8(string(tail[:read]), ""))
	if text == "" {
		return ""
	}
	return ": " + display.Text(text[strings.LastIndexByte(text, '\n')+1:])
}
