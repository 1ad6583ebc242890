package compare

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"psdbench/analysis"
	"psdbench/internal/filenames"
	"psdbench/internal/textfile"
	"psdbench/reports"
	"psdbench/units"
)

const maxPointsSize = 1 << 30

// readRun reads a run's result with its judged points.
func readRun(dir string) (*analysis.Result, error) {
	r, err := reports.ReadResult(dir)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(filepath.Join(dir, filenames.Points))
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // The file is only read.
	info, err := file.Stat()
	if err == nil {
		err = textfile.CheckSize(file.Name(), info.Size(), maxPointsSize)
	}
	if err != nil {
		return nil, err
	}
	points, err := readPoints(file.Name(), file)
	for i := range r.Checks {
		r.Checks[i].Points = points[r.Checks[i].Name]
	}
	return r, err
}

// readPoints reads points.csv, and returns the points of each check by its name.
func readPoints(name string, in io.Reader) (map[string][]analysis.Point, error) {
	rows := csv.NewReader(bufio.NewReaderSize(in, 64<<10))
	rows.ReuseRecord = true
	header, err := rows.Read()
	if err != nil {
		return nil, fmt.Errorf("%s:1: no header: %w", name, err)
	}
	header[0] = strings.TrimPrefix(header[0], "\ufeff")
	var column [6]int
	for i, title := range []string{"frequency_hz", "psd_dbm_hz", "limit_dbm_hz", "check", "assumed", "failed"} {
		if column[i] = slices.Index(header, title); column[i] < 0 {
			return nil, fmt.Errorf("%s:1: there is no column %s, so the file is not as psdbench wrote it", name, title)
		}
	}
	points := map[string][]analysis.Point{}
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return points, nil
		}
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, fmt.Errorf("%s:%d: %w", name, bad.Line, bad.Err)
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		line, _ := rows.FieldPos(0)
		if row[column[1]] == "" {
			continue // A missing reading.
		}
		var numbers [3]float64
		for i := range numbers {
			if numbers[i], err = strconv.ParseFloat(row[column[i]], 64); err != nil || !(math.Abs(numbers[i]) < 1e12) {
				return nil, fmt.Errorf("%s:%d: %q is not a frequency or a level", name, line, row[column[i]])
			}
		}
		check := row[column[3]]
		p := analysis.Point{
			Freq: units.Hz(numbers[0]), PSD: units.DBmPerHz(numbers[1]), Limit: units.DBmPerHz(numbers[2]),
			Assumed: strings.EqualFold(row[column[4]], "true"), Failed: strings.EqualFold(row[column[5]], "true"),
		}
		if before := points[check]; len(before) > 0 && p.Freq < before[len(before)-1].Freq {
			return nil, fmt.Errorf("%s:%d: the frequency falls, so the rows are not in the order that psdbench wrote them", name, line)
		}
		points[check] = append(points[check], p)
	}
}
