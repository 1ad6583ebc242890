package wire

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"

	"psdbench/internal/words"
)

// Fault is a way to misbehave on the wire. A bare name strikes whenever it can, "name@0.1"
// at one chance in ten, and "name@once" only the first time.
type Fault string

// The faults.
const (
	// BlockLF makes sure that a block of levels holds a line feed, in the last bits of a value.
	BlockLF Fault = "block-lf"
	// NoTerminator sends nothing after a block, and LateTerminator pauses before the terminator.
	NoTerminator   Fault = "no-terminator"
	LateTerminator Fault = "late-terminator"
	// IndefiniteBlock sends a block as "#0", and EmptyBlock sends "#10" in its place.
	IndefiniteBlock Fault = "indefinite-block"
	EmptyBlock      Fault = "empty-block"
	// ShortBlock sends half of the bytes that it declares. CutBlock then also hangs up.
	ShortBlock Fault = "short-block"
	CutBlock   Fault = "cut-block"
	// HugeBlock declares 999,999,999 bytes.
	HugeBlock Fault = "huge-block"
	// CRLF ends replies with CR LF.
	CRLF Fault = "crlf"
	// Split sends a reply in many pieces.
	Split Fault = "split"
	// LateOPC holds the answer to *OPC? until the next message, even one on a new connection.
	LateOPC Fault = "late-opc"
	// OPCZero answers *OPC? with 0 twice before the real answer.
	OPCZero Fault = "opc-zero"
	// Greeting greets each client. Echo shows a prompt and repeats each message after it.
	Greeting Fault = "greeting"
	Echo     Fault = "echo"
	// Drop hangs up instead of running a message. A serial line loses the reply instead.
	Drop Fault = "drop"
	// Hang never sends the reply.
	Hang Fault = "hang"
	// VXI11FullEnd reports "count reached" together with END on the last chunk of a reply.
	VXI11FullEnd Fault = "vxi11-full-end"
	// VXI11SmallWrites takes 16 bytes a write, and VXI11HugeSize announces 4294967295.
	VXI11SmallWrites Fault = "vxi11-small-writes"
	VXI11HugeSize    Fault = "vxi11-huge-size"
	// Flaky is every fault that the transport can show, each at random moments.
	Flaky Fault = "flaky"
)

type faultKind struct {
	name Fault
	// flaky is the fault's chance under Flaky. It is low for those that cost a timeout.
	flaky float64
	only  []Transport
}

var faultKinds = []faultKind{
	{BlockLF, 0.2, nil}, {NoTerminator, 0.1, nil}, {LateTerminator, 0.05, nil},
	{IndefiniteBlock, 0.1, nil}, {EmptyBlock, 0.01, nil}, {ShortBlock, 0.005, nil},
	{CutBlock, 0.01, nil}, {HugeBlock, 0.01, nil}, {CRLF, 0.2, nil}, {Split, 0.02, nil},
	{LateOPC, 0.005, nil}, {OPCZero, 0.1, nil},
	{Greeting, 0.3, []Transport{Socket, Serial}}, {Echo, 0.3, []Transport{Socket, Serial}},
	{Drop, 0.001, nil}, {Hang, 0.0005, nil},
	{VXI11FullEnd, 0.3, []Transport{VXI11}}, {VXI11SmallWrites, 0.3, []Transport{VXI11}},
	{VXI11HugeSize, 0.3, []Transport{VXI11}},
	{Flaky, 0, nil},
}

// Faults lists the names of the faults.
func Faults() []Fault {
	names := make([]Fault, len(faultKinds))
	for i, kind := range faultKinds {
		names[i] = kind.name
	}
	return names
}

// ParseFault checks a fault as a user wrote it.
func ParseFault(text string) (Fault, error) {
	fault := Fault(strings.ToLower(strings.TrimSpace(text)))
	_, _, err := fault.parse()
	return fault, err
}

// Name returns the fault without its "@" part.
func (f Fault) Name() Fault {
	name, _, _ := strings.Cut(string(f), "@")
	return Fault(name)
}

// once stands in the place of a chance for a fault that strikes a single time.
const once = -1

func (f Fault) parse() (faultKind, float64, error) {
	i := slices.IndexFunc(faultKinds, func(kind faultKind) bool { return kind.name == f.Name() })
	if i < 0 {
		return faultKind{}, 0, fmt.Errorf("unknown wire fault %q: choose from %s", f, words.List(Faults()))
	}
	_, when, found := strings.Cut(string(f), "@")
	switch chance, err := strconv.ParseFloat(when, 64); {
	case !found:
		return faultKinds[i], 1, nil
	case when == "once" && f.Name() != Flaky:
		return faultKinds[i], once, nil
	case err == nil && chance > 0 && chance <= 1:
		return faultKinds[i], chance, nil
	}
	return faultKind{}, 0, fmt.Errorf("wire fault %q: after @, write a chance such as 0.1, or once", f)
}

func (k faultKind) fits(transport Transport) bool {
	return k.only == nil || slices.Contains(k.only, transport)
}

// injector decides when faults strike, and holds their state, which outlives a connection.
type injector struct {
	mu      sync.Mutex
	chances map[Fault]float64
	random  *rand.Rand
	// late is a reply that LateOPC holds back.
	late []byte
	// zeros counts the answers of 0 that OPCZero has given in a row.
	zeros int
}

func newInjector(faults []Fault, transport Transport, seed uint64) (*injector, error) {
	in := &injector{chances: map[Fault]float64{}, random: rand.New(rand.NewPCG(seed, 0x77697265))}
	for _, fault := range faults {
		kind, chance, err := fault.parse()
		switch {
		case err != nil:
			return nil, err
		case !kind.fits(transport):
			return nil, fmt.Errorf("wire fault %s needs the transport %s, not %s", kind.name, strings.ReplaceAll(words.List(kind.only), ",", " or"), transport)
		case kind.name != Flaky:
			in.chances[kind.name] = chance
			continue
		}
		for _, kind := range faultKinds {
			if _, set := in.chances[kind.name]; !set && kind.fits(transport) {
				in.chances[kind.name] = kind.flaky * chance
			}
		}
	}
	return in, nil
}

// strikes says whether the fault happens now.
func (in *injector) strikes(fault Fault) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	chance := in.chances[fault]
	if chance == once {
		in.chances[fault] = 0
		return true
	}
	return chance > 0 && in.random.Float64() < chance
}

func (in *injector) holdLate(reply []byte) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.late = reply
}

func (in *injector) takeLate() []byte {
	in.mu.Lock()
	defer in.mu.Unlock()
	late := in.late
	in.late = nil
	return late
}

// saysZero says whether this *OPC? is answered with 0.
func (in *injector) saysZero() bool {
	in.mu.Lock()
	zeros := in.zeros
	in.mu.Unlock()
	zero := zeros == 1 || zeros == 0 && in.strikes(OPCZero)
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.zeros++; !zero {
		in.zeros = 0
	}
	return zero
}
