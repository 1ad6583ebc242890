package scpi_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/scpi"
)

// holding starts a peer that, like a serial device server, sends the late reply to a query just
// before its answer to the next message, on whichever connection that comes.
func holding(t *testing.T, query, late string, answer func(string) string) string {
	held, done := "", false
	return scripted(t, "", func(message string) string {
		if message == query && !done {
			held, done = late, true
			return ""
		}
		reply := held + pause + answer(message)
		held = ""
		return reply
	})
}

func TestNoLateReplyPassesForTheProbe(t *testing.T) {
	t.Parallel()
	type row struct{ query, late string }
	table(t, map[string]row{
		"a number":           {"*OPC?", "1\n"},
		"like an identity":   {"*OPT?", "B25,EA3,P26,PFR\n"},
		"the identity":       {"*idn?", identity + "\n"},
		"ends with it":       {"*OPC?;*IDN?", "1;" + identity + "\n"},
		"equal binary lines": {"TRAC?", "#216" + strings.Repeat("\xc2\xa0\x00\n", 4)},
		"half a block":       {"TRAC?", "#216\xc2\xa0"},
	}, func(t *testing.T, c row) {
		together(t, []string{"identity known", "identity unknown"}, func(t *testing.T, name string) {
			s := open(t, holding(t, c.query, c.late, basics), scpi.Options{Timeout: brief})
			if name == "identity known" {
				_, err := s.Query(t.Context(), "*IDN?")
				require.NoError(t, err)
			}
			_, err := s.Exchange(t.Context(), c.query)
			require.ErrorIs(t, err, scpi.ErrTimeout)
			requireInStep(t, s)
		})
	})
}

func withoutIdentity(message string) string {
	if message == "*IDN?" {
		return ""
	}
	return basics(message)
}

func TestRecoveryDoesNotNeedAProperIdentity(t *testing.T) {
	t.Parallel()
	table(t, map[string]func(string) string{
		"none":     withoutIdentity,
		"one word": func(message string) string { return strings.Replace(basics(message), identity, "Gadget", 1) },
	}, func(t *testing.T, answer func(string) string) {
		s := open(t, holding(t, "*OPC?", "1\n", answer), scpi.Options{Timeout: brief})
		require.ErrorIs(t, s.Wait(t.Context(), "", 0), scpi.ErrTimeout)
		requireInStep(t, s)
	})
}

func TestWithNoProbeALateReplyIsAnErrorNotAnAnswer(t *testing.T) {
	t.Parallel()
	s := open(t, holding(t, "SLOW?", "late\n", withoutIdentity), scpi.Options{Timeout: brief, Plain: true})
	_, err := s.Query(t.Context(), "SLOW?")
	require.ErrorIs(t, err, scpi.ErrTimeout)
	_, err = s.Query(t.Context(), "SAY? next")
	require.ErrorContains(t, err, "two replies")
	requireInStep(t, s)
}

func TestAPeerThatIsStillBusyDuringRecovery(t *testing.T) {
	t.Parallel()
	// It sleeps past the timeout and past the 1.2 s that the probe is given.
	s := open(t, scripted(t, "", func(message string) string {
		if message == "SLOW?" {
			time.Sleep(1700 * time.Millisecond)
			return "late\n"
		}
		return basics(message)
	}), scpi.Options{Timeout: 300 * time.Millisecond})
	_, err := s.Query(t.Context(), "SLOW?")
	require.ErrorIs(t, err, scpi.ErrTimeout)
	if got, err := s.Query(t.Context(), "SAY? next"); err == nil {
		assert.Equal(t, "next", got)
	}
	requireInStep(t, s)
}

func TestAQueryThatWasOnceAnsweredIsAskedAgain(t *testing.T) {
	t.Parallel()
	asked := 0
	s := open(t, scripted(t, "", func(message string) string {
		if asked++; asked == 2 {
			return ""
		}
		return basics(message)
	}), scpi.Options{Timeout: brief})
	_, err := s.Query(t.Context(), "SAY? one")
	require.NoError(t, err)
	_, err = s.Query(t.Context(), "SAY? one")
	require.ErrorIs(t, err, scpi.ErrTimeout)
	require.NotErrorIs(t, err, scpi.ErrUnanswered)
	requireInStep(t, s)
}

func TestAnotherInstrumentAtTheAddressIsRefused(t *testing.T) {
	t.Parallel()
	name := identity
	s := open(t, scripted(t, "", func(string) (reply string) {
		reply, name = name+"\n", "Example,Analyzer 1,43,1.0"
		return reply
	}), scpi.Options{Timeout: patient})
	_, err := s.Query(t.Context(), "*IDN?")
	require.NoError(t, err)
	require.ErrorContains(t, s.Reconnect(t.Context()), `now says that it is "Example,Analyzer 1,43,1.0"`)
}
