package instruments

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"psdbench/scpi"
)

// panel remembers an analyzer's settings, so that only changes are sent.
type panel struct {
	// sent holds the value of each setting that is known to have been taken as it was sent.
	sent map[Command]string
	// read holds the last reading of each numeric setting.
	read map[Command]float64
	// moved marks the settings that have been seen to change.
	moved map[Command]bool
	// written lists the messages since the error queue was last read.
	written []string
	// stuck is a message among them after which its setting stayed where it has always been.
	stuck string
	// mode is that of the last sweep, once there has been one.
	mode *mode
}

// mode is the part of the settings whose change may switch the detector or other fixed settings.
type mode struct {
	zeroSpan bool
	trigger  Trigger
}

func newPanel() panel {
	return panel{sent: map[Command]string{}, read: map[Command]float64{}, moved: map[Command]bool{}}
}

func (p *panel) forget(commands ...Command) {
	for _, c := range commands {
		delete(p.sent, c)
	}
}

// dialogue sets and reads an analyzer's settings. After the first error, it does nothing.
type dialogue struct {
	*analyzer
	ctx context.Context
	err error
}

// set sends a value unless the analyzer has it already, and reports whether it did.
func (d *dialogue) set(c Command, value string) bool {
	if d.err != nil || !c.present() || d.panel.sent[c] == value {
		return false
	}
	if d.essential(c) && !d.panel.moved[c] {
		// Until a setting has been seen to follow, it is read first, to tell a refusal from a clipped value.
		if d.panel.read[c], d.err = d.QueryFloat(d.ctx, c.Query); d.err != nil {
			return false
		}
	}
	message := c.with(value)
	d.panel.sent[c] = value
	d.panel.written = append(d.panel.written, message)
	d.err = d.Write(d.ctx, message)
	return true
}

// number reads a setting. If it is not what was sent, it will be sent again for the next sweep.
func (d *dialogue) number(c Command) float64 {
	if d.err != nil {
		return 0
	}
	value, err := d.QueryFloat(d.ctx, c.Query)
	if d.err = err; err != nil {
		return 0
	}
	p := &d.panel
	before, known := p.read[c]
	p.read[c] = value
	p.moved[c] = p.moved[c] || known && value != before
	if sent, err := strconv.ParseFloat(p.sent[c], 64); err == nil && math.Abs(value-sent) > 1e-9*math.Abs(sent) {
		if known && !p.moved[c] && d.essential(c) {
			p.stuck = c.with(p.sent[c])
		}
		p.forget(c)
	}
	return value
}

// essential reports whether a setting that is refused outright, not merely clipped, ends the measurement.
func (d *dialogue) essential(c Command) bool {
	m := d.commands
	return c == m.Start || c == m.Stop || c == m.RBW || c == m.Points || c == m.Attenuation
}

// recall returns the last reading of a setting, and reads it only if stale is set or there is none.
func (d *dialogue) recall(c Command, stale bool) float64 {
	if value, known := d.panel.read[c]; known && !stale {
		return value
	}
	return d.number(c)
}

func (d *dialogue) isOn(c Command) bool {
	if d.err != nil {
		return false
	}
	reply, err := d.Query(d.ctx, c.Query)
	on := sameValue(reply, "ON")
	if err == nil && !on && !sameValue(reply, "OFF") {
		err = fmt.Errorf("%w: %s gave %.40q, not 0 or 1", scpi.ErrProtocol, c.Query, reply)
	}
	if d.err = err; d.panel.sent[c] != onOff(on) {
		d.panel.forget(c)
	}
	return on
}

// expect fails unless a setting reads as value.
func (d *dialogue) expect(c Command, value string) {
	if d.err == nil {
		d.err = d.verify(d.ctx, Rule{Query: c.Query, Expect: []string{value}})
	}
}

// The errors with which an analyzer says that it has clipped a value or moved another to make room.
const (
	settingsConflict = -221
	outOfRange       = -222
)

// checkQueue fails if the analyzer refused something that was written.
func (d *dialogue) checkQueue() {
	written, stuck := d.panel.written, d.panel.stuck
	d.panel.written, d.panel.stuck = nil, ""
	if d.err != nil || len(written) == 0 {
		return
	}
	var queued []scpi.InstrumentError
	queued, d.err = d.queued(d.ctx)
	for _, e := range queued {
		switch {
		case e.Code < 0 && stuck != "":
			d.err = refusedError(stuck, e)
			return
		case e.Code < 0 && e.Code != settingsConflict && e.Code != outOfRange:
			d.err = refusedError(strings.Join(written, "; "), e)
			return
		}
		d.log.Debug().Str("error", e.Error()).Strs("after", written).Msg("the analyzer adjusted a setting")
	}
}
