package campaign

import (
	"context"
	"io"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments/sim"
	"psdbench/masks"
)

const oneCase = quick + "bench: sim\nmatrix: {line: 106a}\n"

// note is a step's program that appends its arguments to notes.txt, one a line.
const note = "#!/bin/sh\nprintf '%s\\n' \"$@\" >> notes.txt\n"

func TestValuesReachAProgramAsTheyAre(t *testing.T) {
	const firmware = "$(touch hit); `touch hit` {case} *"
	l := newLab(t, quick+`bench: sim
dut: {firmware: "`+firmware+`"}
matrix: {line: my line.yaml, loop: B05a:50m}
before:
  - exec: [./note, "{line}", "fw={firmware}", "{cable} {length_m}", "{{line}}", '{"a":{"b":1}}', 1.10]
  - exec: [sh, -c, './note "$PSDBENCH_FIRMWARE" {direction}']
after:
  - exec: [./note, "{verdict}", "{out}"]
  - exec: [sh, -c, "echo {firmware}"]
`, "note", note, "my line.yaml", "profile: 106a")
	summary := l.run(Options{})
	assert.Equal(t, []string{
		l.path("my line.yaml"), "fw=" + firmware, "B05a 50", "{line}", `{"a":{"b":1}}`, "1.10", firmware, "downstream",
		"PASS", l.path("out/cases/my-line_downstream_B05a-50m"), "",
	}, strings.Split(l.read("notes.txt"), "\n"))
	assert.NoFileExists(t, l.path("hit"))
	assert.Equal(t, broke, summary.Verdict)
	assert.Contains(t, summary.Cases[0].Reason, "read PSDBENCH_FIRMWARE from the environment")
}

func TestEveryAfterStepRunsWhenAStepFails(t *testing.T) {
	l := newLab(t, oneCase+`before: [{exec: ./refuse}, {exec: [./note, too far]}]
after: [{exec: ./refuse}, {exec: [./note, "{verdict}"]}]`, "note", note, "refuse", "#!/bin/sh\necho trying\necho no such port >&2\nexit 3\n")
	summary := l.run(Options{})
	assert.Equal(t, broke, summary.Verdict)
	assert.Contains(t, summary.Cases[0].Reason, "sequence.yaml:4: exec: refuse: exit status 3: no such port")
	assert.Equal(t, "ERROR\n", l.read("notes.txt"))
	assert.Contains(t, l.read("out/steps/106a_downstream.log"), "trying\n")
	assert.NoFileExists(t, l.path("out/cases/106a_downstream/results.json"))
}

func TestTimeouts(t *testing.T) {
	l := newLab(t, oneCase+"timeout: 50ms\nbefore: [{wait: 1h}]\nafter: [{exec: [./note, done]}]", "note", note)
	summary := l.run(Options{})
	assert.Equal(t, broke, summary.Verdict)
	assert.Contains(t, summary.Cases[0].Reason, "the case timed out after 50ms")
	assert.Equal(t, "done\n", l.read("notes.txt"))

	l = newLab(t, oneCase+"before: [{exec: ./hang, timeout: 1s}]", "hang", "#!/bin/sh\nsleep 600 &\necho $! > child\nwait\n")
	assert.Contains(t, l.run(Options{}).Cases[0].Reason, "the step timed out after 1s")
	if runtime.GOOS == "linux" {
		status := "/proc/" + strings.TrimSpace(l.read("child")) + "/stat"
		assert.Eventually(t, func() bool {
			text, err := os.ReadFile(status)
			return err != nil || strings.Contains(string(text), ") Z ")
		}, 10*time.Second, 10*time.Millisecond, "the script's child was left running")
	}
}

func TestSCPISteps(t *testing.T) {
	spec, err := masks.Build(masks.Line{Profile: "106a"})
	require.NoError(t, err)
	other, err := sim.Start(sim.Config{Spec: spec})
	require.NoError(t, err)
	defer func() { assert.NoError(t, other.Close()) }()
	at := "address: '" + other.AnalyzerAddress() + "'"

	for step, want := range map[string]string{
		`[POW:ATT 30, "*IDN?"]`: "",
		`{to: line_simulator, send: "*IDN?", expect: "*SIMULATED*"}`:      "",
		"{" + at + `, send: [SWE:POIN 1234, SWE:POIN?], expect: "*1234"}`: "",
		`{send: "*IDN?", expect: Acme*}`:                                  `not "Acme*"`,
		"NO:SUCH:THING 1":                                                 "Undefined header",
		"{" + at + ", send: NO:SUCH 1}":                                   "Undefined header",
		"POW:ATT {serial}":                                                "would change the meaning",
	} {
		summary := newLab(t, oneCase+"dut: {serial: '1;*RST'}\nbefore:\n- scpi: "+step).run(Options{})
		assert.Equal(t, want == "", summary.Verdict == pass, "%s: %s", step, summary.Cases[0].Reason)
		assert.Contains(t, summary.Cases[0].Reason, want, step)
	}
}

func TestPrompts(t *testing.T) {
	l := newLab(t, quick+"bench: sim\nmatrix: {line: [106a, 106b, 212a]}\nbefore:\n- prompt: Select {profile}")
	var screen strings.Builder
	summary := l.run(Options{Terminal: &Terminal{In: strings.NewReader("\nNo\n"), Out: &screen}})
	assert.Contains(t, screen.String(), "[106a_downstream on sim] Select 106a")
	assert.Equal(t, pass, summary.Cases[0].Verdict)
	assert.Contains(t, summary.Cases[1].Reason, "the operator answered no")
	assert.Contains(t, summary.Cases[2].Reason, "the terminal gave no answer")
}

func TestALateAnswerDoesNotConfirmTheNextPrompt(t *testing.T) {
	keyboard, operator := io.Pipe()
	defer func() { assert.NoError(t, operator.Close()) }()
	c := newConsole(&Terminal{In: keyboard, Out: io.Discard})
	ask := func() error {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		return c.ask(ctx, "Ready?")
	}
	require.ErrorIs(t, ask(), context.DeadlineExceeded)
	_, err := io.WriteString(operator, "\n")
	require.NoError(t, err)
	require.Eventually(t, func() bool { return len(c.answer) > 0 }, 10*time.Second, time.Millisecond)
	assert.ErrorIs(t, ask(), context.DeadlineExceeded)
}
