// Package limitline writes a transmit mask as a limit line that a spectrum analyzer can load.
package limitline

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"psdbench/masks"
	"psdbench/units"
)

// maxPoints is the most that a limit line of an R&S FSW or FPL holds. Keysight files keep to it too.
const maxPoints = 200

// Setup is how the analyzer will see the line.
type Setup struct {
	RBW units.Hz
	// Loss lies between the line and the analyzer.
	Loss units.DB
	// Subframe chooses the mask of a full-duplex line.
	Subframe masks.Subframe
}

// Format is a kind of limit line file.
type Format struct {
	// enbw is the noise bandwidth of the family's resolution filter, over its RBW.
	enbw  float64
	lines func(*Line) []string
}

// The formats.
var (
	KeysightCSV  = Format{1.057, keysightCSV}
	KeysightLIM  = Format{1.057, keysightLIM}
	RohdeSchwarz = Format{1.065, rohdeSchwarz}
)

// Line is an upper limit line in dBm at the analyzer's input.
type Line struct {
	// Warnings say what the line cannot show.
	Warnings []string

	format        Format
	name, comment string
	points        []point
}

// New returns the transmit mask as the reading that it allows, mask + 10·log10(ENBW) − loss.
// The line may lie below that, to fit the analyzer, but never above.
func New(spec *masks.Spec, format Format, setup Setup) (*Line, error) {
	if !(setup.RBW >= 1 && setup.RBW <= 100*units.MHz) {
		return nil, errors.New("a limit line is in dBm, so it needs the analyzer's RBW, from 1 Hz to 100 MHz: give --rbw")
	}
	if !(math.Abs(float64(setup.Loss)) <= 200) {
		return nil, fmt.Errorf("--loss: %g is not within -200 to 200 dB", setup.Loss)
	}
	mask, err := maskOf(spec, setup.Subframe)
	if err != nil {
		return nil, err
	}
	full := corners(mask)
	l := &Line{
		format: format,
		name:   strings.ToUpper(strings.NewReplacer("plus", "", "-", "").Replace(spec.Profile.Name) + string(setup.Subframe)),
		comment: fmt.Sprintf("%s %s %s mask for RBW %v and %g dB loss with RMS detector",
			spec.Profile.Standard, spec.Profile.Name, spec.Line.Direction, setup.RBW, setup.Loss),
		points:   thin(full, maxPoints),
		Warnings: caveats(spec, setup),
	}
	if gap := deepest(full, l.points); gap > 0.1 {
		l.Warnings = append(l.Warnings, fmt.Sprintf("to fit %d points, the limit line lies up to %.1f dB below the mask", maxPoints, gap))
	}
	offset := float64(units.Decibels(float64(setup.RBW)*format.enbw) - setup.Loss)
	for i := range l.points {
		l.points[i].level = math.Floor((l.points[i].level+offset)*100) / 100
	}
	return l, nil
}

func maskOf(spec *masks.Spec, subframe masks.Subframe) (masks.Mask, error) {
	for _, t := range spec.Transmissions {
		if strings.EqualFold(string(t.Subframe), string(subframe)) {
			return t.Mask, nil
		}
	}
	if len(spec.Transmissions) == 1 {
		return masks.Mask{}, errors.New("--subframe: only a full-duplex line has sub-frames")
	}
	return masks.Mask{}, errors.New("a full-duplex line has a mask for each sub-frame: give --subframe fds or fus")
}

// caveats names the kinds of check that a single trace at this RBW cannot stand for.
func caveats(spec *masks.Spec, setup Setup) []string {
	var tooWide, computed []string
	for _, kind := range masks.Kinds() {
		isTooWide, isComputed := false, false
		for _, c := range spec.Checks {
			if c.Kind == kind {
				isComputed = c.RBW != c.MBW || kind == masks.FDXEqual
				isTooWide = isTooWide || !isComputed && setup.RBW > c.MBW
			}
		}
		if isTooWide {
			tooWide = append(tooWide, string(kind))
		}
		if isComputed {
			computed = append(computed, string(kind))
		}
	}
	warnings := []string{"a limit line does not show these checks: " + strings.Join(computed, ", ")}
	if len(tooWide) > 0 {
		warnings = append(warnings, fmt.Sprintf("an RBW of %v is too wide for some or all of: %s", setup.RBW, strings.Join(tooWide, ", ")))
	}
	return warnings
}

// Write writes the file. The analyzers run Windows, so lines end in CRLF.
func (l *Line) Write(w io.Writer) error {
	_, err := io.WriteString(w, strings.Join(l.format.lines(l), "\r\n")+"\r\n")
	return err
}

// inMHz returns the point's frequency in MHz and its level.
func (p point) inMHz(separator string) string {
	return fmt.Sprintf("%.7f%s%.2f", float64(p.freq/units.MHz), separator, p.level)
}

// keysightCSV is the X-series .csv: five fixed lines, the settings, and a point a line after DATA.
func keysightCSV(l *Line) []string {
	lines := []string{
		"Limit", strconv.Quote(l.name), strconv.Quote(l.comment), "A.02.00,N9020A", "P13,01",
		"Type,Upper", "X Axis Unit,MHz", "Amplitude Unit,dBm",
		"Frequency Interpolation,Linear", "Amplitude Interpolation,Logarithmic",
		"X Control,Fixed", "Y Control,Fixed", "Margin,0", "X Offset,0", "Y Offset,0", "DATA",
	}
	for _, p := range l.points {
		lines = append(lines, p.inMHz(","))
	}
	return lines
}

// keysightLIM is the older .lim, which the X-series also loads. It lists segments rather than points.
func keysightLIM(l *Line) []string {
	lines := []string{
		"[DESCRIPTION]", l.comment, "[HEADER]", "Limit Line Name=" + strconv.Quote(l.name), "Type=Upper",
		"Frequency Unit=MHz", "Amplitude Unit=dBm", "Frequency Interpolation=Lin", "Amplitude Interpolation=Log",
		"Mode=Fixed", "Margin=0", "Domain=Frequency", "Delimiter=TAB", "[DATA]",
	}
	for i := 1; i < len(l.points); i++ {
		if a, b := l.points[i-1], l.points[i]; a.freq != b.freq {
			lines = append(lines, a.inMHz("\t")+"\t"+b.inMHz("\t"))
		}
	}
	return lines
}

// rohdeSchwarz is the ASCII limit line file of the FSW, FPL and their kin.
func rohdeSchwarz(l *Line) []string {
	lines := []string{
		"sep=;", "Type;RS_LimitLineDefinition;", "FileFormatVersion;1.00;", "OptionID;SpectrumAnalyzer",
		"Name;" + l.name, "Comment;" + l.comment,
		"Mode;UPPER", "ThresholdUnit;LEVEL_DBM", "ThresholdValue;-200", "MarginValue;0",
		"XAxisScaling;LINEAR", "XAxisUnit;FREQ_HZ", "XAxisScaleMode;ABSOLUTE",
		"YAxisUnit;LEVEL_DBM", "YAxisScaleMode;ABSOLUTE", "NoOfPoints;" + strconv.Itoa(len(l.points)),
	}
	for _, p := range l.points {
		lines = append(lines, fmt.Sprintf("%s;%.2f", strconv.FormatFloat(float64(p.freq), 'f', -1, 64), p.level))
	}
	return lines
}
