package sim

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"psdbench/internal/wire"
)

// scpiError is an entry of the error queue.
type scpiError struct {
	code int
	text string
}

func (e scpiError) Error() string { return fmt.Sprintf("%+d,%q", e.code, e.text) }

// The errors of SCPI-99 volume 2, chapter 21.
var (
	errNone            = scpiError{0, "No error"}
	errDataType        = scpiError{-104, "Data type error"}
	errNoParameter     = scpiError{-108, "Parameter not allowed"}
	errMissing         = scpiError{-109, "Missing parameter"}
	errUndefinedHeader = scpiError{-113, "Undefined header"}
	errSuffix          = scpiError{-131, "Invalid suffix"}
	errConflict        = scpiError{-221, "Settings conflict"}
	errOutOfRange      = scpiError{-222, "Data out of range"}
	errClipped         = scpiError{-222, "Data out of range;value clipped to its limit"}
	errIllegalValue    = scpiError{-224, "Illegal parameter value"}
	errStale           = scpiError{-230, "Data corrupt or stale"}
	errHardwareMissing = scpiError{-241, "Hardware missing"}
	errOverflow        = scpiError{-350, "Queue overflow"}
	errInterrupted     = scpiError{-410, "Query INTERRUPTED"}
)

const (
	queueLength = 30
	// maxCompoundReply bounds the reply to a message that holds many queries.
	maxCompoundReply = 16 << 20
)

// device is the part of an instrument that IEEE 488.2 and SCPI define: the parser, the
// common commands and the error queue.
type device struct {
	root   node
	queue  []scpiError
	events int
}

// addCommon adds the common commands. idle waits for the operation under way.
func (d *device) addCommon(identity string, reset func(), idle func(context.Context) error) {
	var eventMask, serviceMask float64
	d.root.add("*IDN", answer(func() string { return identity }))
	d.root.add("*RST", action(reset))
	d.root.add("*CLS", action(func() { d.queue, d.events = nil, 0 }))
	d.root.add("*TST", answer(func() string { return "0" }))
	d.root.add("*WAI", command{set: func(ctx context.Context, _ string) error { return idle(ctx) }})
	d.root.add("*OPC", command{
		set: func(ctx context.Context, _ string) error {
			err := idle(ctx)
			d.events |= 1
			return err
		},
		query: func(ctx context.Context, _ string) (wire.Reply, error) { return text("1"), idle(ctx) },
	})
	d.root.add("*ESR", answer(func() string {
		events := d.events
		d.events = 0
		return strconv.Itoa(events)
	}))
	d.root.add("*STB", answer(func() string {
		status := min(len(d.queue), 1) << 2
		if d.events&int(eventMask) != 0 {
			status |= 1 << 5
		}
		return strconv.Itoa(status)
	}))
	d.root.add("*ESE", variable(&eventMask, counts, 0, 255).command(style{}))
	d.root.add("*SRE", variable(&serviceMask, counts, 0, 255).command(style{}))
	d.root.add("SYSTem:VERSion", answer(func() string { return "1999.0" }))
	d.root.add("SYSTem:ERRor:[NEXT]", answer(func() string {
		if len(d.queue) == 0 {
			return errNone.Error()
		}
		oldest := d.queue[0]
		d.queue = d.queue[1:]
		return oldest.Error()
	}))
}

func (d *device) report(e scpiError) {
	// The hundreds of the code choose the bit: command, execution, device or query error.
	d.events |= 1 << (6 + max(e.code/100, -4))
	if len(d.queue) < queueLength {
		d.queue = append(d.queue, e)
	} else {
		d.queue[queueLength-1] = errOverflow
	}
}

// Clear implements wire.Device. A device clear leaves the settings and the error queue alone.
func (d *device) Clear() {}

// Handle implements wire.Device. A query that fails is not answered, as on a real instrument.
func (d *device) Handle(ctx context.Context, message string) wire.Reply {
	var reply wire.Reply
	branch := &d.root
	for unit := range strings.SplitSeq(message, ";") {
		if unit = strings.TrimSpace(unit); unit == "" {
			continue
		}
		part, err := d.execute(ctx, unit, &branch)
		var refusal scpiError
		switch {
		case errors.As(err, &refusal):
			d.report(refusal)
		case err != nil:
			return wire.Reply{}
		case len(reply.Data) > maxCompoundReply:
			d.report(errInterrupted)
			return wire.Reply{}
		case part.Data != nil:
			reply = join(reply, part)
		}
	}
	return reply
}

func (d *device) execute(ctx context.Context, unit string, branch **node) (wire.Reply, error) {
	header, argument := unit, ""
	if i := strings.IndexAny(unit, " \t"); i >= 0 {
		header, argument = unit[:i], strings.TrimSpace(unit[i:])
	}
	header, isQuery := strings.CutSuffix(header, "?")
	header, fromRoot := strings.CutPrefix(header, ":")
	common := strings.HasPrefix(header, "*")
	from := *branch
	if fromRoot || common {
		from = &d.root
	}
	c, next := from.find(header)
	if c == nil || isQuery && c.query == nil || !isQuery && c.set == nil {
		return wire.Reply{}, errUndefinedHeader
	}
	if !common {
		*branch = next
	}
	if isQuery {
		return c.query(ctx, argument)
	}
	return wire.Reply{}, c.set(ctx, argument)
}

// join puts the answers to two queries of one message together.
func join(first, second wire.Reply) wire.Reply {
	if first.Data == nil {
		return second
	}
	return wire.Reply{Data: append(append(flatten(first), ';'), flatten(second)...)}
}

func flatten(r wire.Reply) []byte {
	if !r.Block {
		return r.Data
	}
	length := strconv.Itoa(len(r.Data))
	return append(fmt.Appendf(nil, "#%d%s", len(length), length), r.Data...)
}
