package waveform

import (
	"bufio"
	"context"
	"errors"
	"io"
	"math"
	"strings"

	"psdbench/internal/textfile"
)

func readCSV(ctx context.Context, rec *recording, path string) error {
	file, err := rec.openFile(path)
	if err != nil {
		return err
	}
	return rec.parseCSV(ctx, path, file)
}

// parseCSV copies the voltages of a table to a spool, and takes the sample rate from its times.
func (rec *recording) parseCSV(ctx context.Context, path string, file *io.SectionReader) error {
	head := make([]byte, min(headSize, file.Size()))
	if _, err := file.ReadAt(head, 0); err != nil {
		return err
	}
	table, found := findLayout(head)
	if !found {
		return errors.New("it has no columns of time and voltage")
	}
	if table.problem != "" {
		return textfile.Errorf(path, table.headerLine, "%s", table.problem)
	}
	out, err := newSpool()
	if err != nil {
		return err
	}
	rec.closers = append(rec.closers, out)
	times := clock{shortest: math.Inf(1)}
	lines, number := newLines(file, head), 0
	for lines.Scan() {
		line := lines.Text()
		if number++; number < table.firstLine || isBlank(line) {
			continue
		}
		if number%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		time, volts, err := table.row(line)
		if err != nil {
			return textfile.Errorf(path, number, "%v", err)
		}
		if !times.add(time, number) {
			return textfile.Errorf(path, number, "the time goes backwards: a recording is one unbroken run of samples, in order")
		}
		out.add(float32(volts * table.volts))
	}
	if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		return textfile.Errorf(path, number+1, "the line is longer than %d bytes", headSize)
	} else if err != nil {
		return err
	}
	rate := 0.0
	if table.timeColumn >= 0 {
		if rate, err = times.rate(path); err != nil {
			return err
		}
	}
	if table.note != "" {
		rec.warnf("%s", table.note)
	}
	rec.simulated = table.simulated
	rec.samples, err = out.finish(rate / table.seconds)
	return err
}

// isBlank is true of an empty row, as a spreadsheet saves one, and of a comment.
func isBlank(line string) bool {
	line = strings.TrimLeft(line, " \t,;|\"\x1a\u00a0")
	return line == "" || line[0] == '#'
}

// clock checks that a column of times is evenly spaced.
type clock struct {
	first, last       float64
	shortest, longest float64
	count             int64
	// longestLine is where the longest step ends, and lastLine the latest line.
	longestLine, lastLine int
}

func (c *clock) add(time float64, line int) bool {
	step := time - c.last
	if c.count++; c.count == 1 {
		c.first, step = time, 0
	} else {
		c.shortest = min(c.shortest, step)
	}
	if step > c.longest {
		c.longest, c.longestLine = step, line
	}
	c.last, c.lastLine = time, line
	return step >= 0
}

// rate returns the samples for one unit of time. Times that were rounded for printing make both
// short and long steps; a missing sample makes only a long one.
func (c *clock) rate(path string) (float64, error) {
	if c.last == c.first {
		return 0, nil
	}
	mean := (c.last - c.first) / float64(c.count-1)
	rounding := min(2*(mean-c.shortest), 1e-2*max(math.Abs(c.first), math.Abs(c.last)))
	if c.shortest == 0 {
		rounding = 1e-4 * max(math.Abs(c.first), math.Abs(c.last))
	}
	if c.longest > 1.5*mean+rounding || c.shortest > 0 && c.longest > 2.5*c.shortest {
		return 0, textfile.Errorf(path, c.longestLine, "the time jumps by %.3g times the mean step: samples are missing, or not evenly spaced", c.longest/mean)
	}
	return 1 / mean, nil
}
