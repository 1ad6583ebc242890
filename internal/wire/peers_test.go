package wire_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments/sim"
	"psdbench/internal/peertest"
	"psdbench/masks"
	"psdbench/scpi"
)

const points = 10001

var setup = []string{"INIT:CONT OFF", "FREQ:STAR 10 MHz", "FREQ:STOP 100 MHz", fmt.Sprint("SWE:POIN ", points), "FORM REAL,32", "FORM:BORD NORM"}

func startBench(t *testing.T, config sim.Config) (address string, err error) {
	config.Spec, err = masks.Build(masks.Line{Profile: "106a"})
	require.NoError(t, err)
	bench, err := sim.Start(config)
	if err != nil {
		return "", err
	}
	t.Cleanup(func() { assert.NoError(t, bench.Close()) })
	return bench.AnalyzerAddress(), nil
}

func output(t *testing.T, program string, args ...string) string {
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stderr = t.Output()
	out, err := cmd.Output()
	require.NoError(t, err, "%s", out)
	return string(out)
}

func TestPyVISAReadsTheSameTraceAsWeDo(t *testing.T) {
	python := peertest.Python(t, "pyvisa_py", "serial")
	for _, c := range []struct{ transport, fault string }{
		{"socket", "block-lf"}, {"serial", "block-lf"}, {"vxi11", "block-lf"}, {"hislip", "block-lf"},
	} {
		t.Run(c.transport+" "+c.fault, func(t *testing.T) {
			if c.transport == "serial" && runtime.GOOS != "linux" {
				t.Skip("pseudo-terminals need Linux")
			}
			if c.transport == "hislip" && exec.Command(python, "-c", "import pyvisa_py.protocols.hislip").Run() != nil {
				t.Skip("this pyvisa-py is too old for HiSLIP")
			}
			address, err := startBench(t, sim.Config{Transport: c.transport, Faults: []string{c.fault}})
			require.NoError(t, err)
			var theirs struct {
				Identity, Done, Error string
				Trace                 []float64
			}
			text := output(t, python, append([]string{"testdata/pyvisa_client.py", address}, setup...)...)
			require.NoError(t, json.Unmarshal([]byte(text), &theirs))
			assert.Regexp(t, `^Keysight Technologies,N90\w+,SIMULATED,`, theirs.Identity)
			assert.Equal(t, "1", theirs.Done)
			assert.Regexp(t, `^\+?0,`, theirs.Error)

			session, err := scpi.Open(t.Context(), address, scpi.Options{})
			require.NoError(t, err)
			ours, err := session.QueryTrace(t.Context(), "TRAC? TRACE1", scpi.Float32BigEndian, points)
			require.NoError(t, err)
			require.NoError(t, session.Close())
			assert.True(t, slices.Equal(ours, theirs.Trace))
		})
	}
}

func TestLXITools(t *testing.T) {
	lxi := peertest.Program(t, "lxi")
	converse := func(t *testing.T, where ...string) {
		ask := func(message string) string {
			return strings.TrimSpace(output(t, lxi, slices.Concat([]string{"scpi", "--timeout", "20"}, where, []string{message})...))
		}
		assert.Contains(t, ask("*IDN?"), ",SIMULATED,")
		assert.Empty(t, ask("SWE:POIN 1234"))
		assert.Contains(t, ask("SWE:POIN?"), "1234")
	}
	t.Run("socket", func(t *testing.T) {
		address, err := startBench(t, sim.Config{})
		require.NoError(t, err)
		converse(t, "--raw", "--address", "127.0.0.1", "--port", strings.Split(address, "::")[2])
	})
	t.Run("vxi11", func(t *testing.T) {
		// lxi knows only port 111. An address of its own keeps this test clear of other runs.
		host := fmt.Sprintf("127.111.%d.%d", os.Getpid()>>7&255, os.Getpid()&127+1)
		address, err := startBench(t, sim.Config{Transport: "vxi11", Listen: host + ":111"})
		if err != nil {
			t.Skip("port 111 needs root, and must be free: ", err)
		}
		converse(t, "--address", host)

		require.Equal(t, "TCPIP::"+host+"::inst0::INSTR", address)
		session, err := scpi.Open(t.Context(), address, scpi.Options{})
		require.NoError(t, err)
		got, err := session.QueryFloat(t.Context(), "SWE:POIN?")
		require.NoError(t, err)
		assert.Equal(t, 1234.0, got)
		require.NoError(t, session.Close())
	})
}
