package reports

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"psdbench/analysis"
	"psdbench/internal/filenames"
	"psdbench/internal/jsonfile"
	"psdbench/internal/textfile"
)

// The errors of reading a folder as the wrong kind.
var (
	// ErrCampaign is what ReadResult returns, wrapped, for a campaign's folder.
	ErrCampaign = errors.New("it holds a campaign, not a single run")
	// ErrRun is what ReadCampaign returns, wrapped, for a single run's folder.
	ErrRun = errors.New("it holds a single run, not a campaign")
)

const maxResultsSize = 256 << 20

// ReadResult reads results.json in a run's folder. The result has no points and no spectra.
// If the file is missing, as in a run that never finished, the error wraps fs.ErrNotExist.
func ReadResult(dir string) (*analysis.Result, error) {
	var file struct {
		analysis.Result
		Cases []struct{} `json:"cases"`
	}
	path := filepath.Join(dir, filenames.Results)
	if err := readJSON(path, &file); err != nil {
		return nil, err
	}
	if file.Cases != nil {
		return nil, fmt.Errorf("%s: %w", dir, ErrCampaign)
	}
	if err := validate(file.Format, file.Verdict, file.Complete); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &file.Result, nil
}

// ReadCampaign reads results.json in a campaign's folder.
// If the file is missing, the error wraps fs.ErrNotExist.
func ReadCampaign(dir string) (*Campaign, error) {
	var c Campaign
	path := filepath.Join(dir, filenames.Results)
	if err := readJSON(path, &c); err != nil {
		return nil, err
	}
	if err := validate(c.Format, c.Verdict, c.Complete); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if c.Cases == nil {
		return nil, fmt.Errorf("%s: %w", dir, ErrRun)
	}
	return &c, nil
}

func validate(format int, verdict analysis.Verdict, complete bool) error {
	switch {
	case format == 0:
		return errors.New("it has no \"format\", so psdbench did not write it")
	case format != analysis.ResultFormat:
		return fmt.Errorf("its format is %d, but this psdbench reads format %d", format, analysis.ResultFormat)
	case verdict == analysis.Pass && !complete:
		return errors.New("it says PASS of something unfinished, so it has been altered")
	case verdict != analysis.Pass && verdict != analysis.Fail && verdict != analysis.Inconclusive && verdict != analysis.Error:
		return fmt.Errorf("%q is not a verdict", verdict)
	}
	return nil
}

func readJSON[T any](path string, into *T) error {
	data, err := textfile.Read(path, maxResultsSize)
	if err != nil {
		return err
	}
	err = json.Unmarshal(data, into)
	if err == nil {
		return nil
	}
	line := jsonfile.Line(data, err)
	if mistyped, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		what := "the file"
		if mistyped.Field != "" {
			what = strconv.Quote(strings.NewReplacer("Result.", "", "Provenance.", "", "Span.", "").Replace(mistyped.Field))
		}
		err = fmt.Errorf("%s cannot be a JSON %s", what, mistyped.Value)
	}
	return &textfile.Error{File: path, Line: line, Err: err}
}
