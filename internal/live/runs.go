package live

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/filenames"
	"psdbench/internal/runfolder"
	"psdbench/internal/webplot"
	"psdbench/masks"
	"psdbench/reports"
)

const (
	// listedRuns is how many of the newest runs are listed.
	listedRuns = 50
	// filePolicy gives a report an origin of its own, so that no script in the runs folder can reach the bench.
	filePolicy = "sandbox allow-scripts allow-modals allow-downloads; default-src 'none'; img-src data:; " +
		"style-src 'unsafe-inline'; script-src 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)

// outcome sums up a run for the page.
type outcome struct {
	// Problem says why there is no verdict.
	Problem   string           `json:"problem,omitempty"`
	Name      string           `json:"name,omitempty"`
	Verdict   analysis.Verdict `json:"verdict,omitempty"`
	Symbol    string           `json:"symbol,omitempty"`
	Simulated bool             `json:"simulated"`
	Started   string           `json:"started,omitempty"`
	// What names the line or the campaign, and Worst its least margin.
	What    string `json:"what,omitempty"`
	Worst   string `json:"worst,omitempty"`
	Reason  string `json:"reason,omitempty"`
	Warning string `json:"warning,omitempty"`
	// Report is the address of report.html.
	Report string `json:"report,omitempty"`
}

func outcomeOf(name string, r *analysis.Result, hasReport bool) outcome {
	o := newOutcome(name, r.Verdict, r.Started, hasReport)
	o.Simulated, o.Reason, o.Warning = r.Simulated, r.Reason, strings.Join(r.Warnings, " ")
	o.What = display.Join(", ", r.Profile+" "+string(r.Direction), display.Device(r.Device))
	if r.Sweeps == 0 && r.Complete {
		o.What += ", saved data"
	}
	var worst *analysis.CheckResult
	for i := range r.Checks {
		c := &r.Checks[i]
		if c.Verdict == r.Verdict {
			o.Reason = cmp.Or(o.Reason, c.Reason)
		}
		// A failure's margin is that of a failed check. The power check's is always small, so it counts only then.
		counts := r.Verdict == analysis.Fail && c.Verdict == analysis.Fail || r.Verdict != analysis.Fail && c.Kind != masks.Power
		if counts && c.WorstMargin != nil && (worst == nil || *c.WorstMargin < *worst.WorstMargin) {
			worst = c
		}
	}
	if worst != nil {
		o.Worst = fmt.Sprintf("%s dB, %s", display.Margin(worst.WorstMargin), worst.Name)
		if worst.Verdict == analysis.Fail {
			o.Reason = cmp.Or(r.Reason, worst.Reason)
		}
	}
	return o
}

func newOutcome(name string, verdict analysis.Verdict, started time.Time, hasReport bool) outcome {
	o := outcome{Name: name, Verdict: verdict, Symbol: webplot.Symbol(verdict), Started: started.Format(time.DateTime)}
	if hasReport {
		o.Report = "/" + webplot.Link("runs/"+name, filenames.Page)
	}
	return o
}

func (s *server) listRuns(w http.ResponseWriter, _ *http.Request) {
	var list struct {
		Folder  string    `json:"folder"`
		Runs    []outcome `json:"runs"`
		Problem string    `json:"problem,omitempty"`
	}
	list.Folder, list.Runs = s.Runs, []outcome{}
	names, err := newestFolders(s.Runs)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		list.Problem = err.Error()
	}
	for _, name := range names {
		if o, ok := readOutcome(s.Runs, name); ok {
			if list.Runs = append(list.Runs, o); len(list.Runs) == listedRuns {
				break
			}
		}
	}
	reply(w, list)
}

// newestFolders leaves out links, which may lead anywhere.
func newestFolders(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	var names []string
	changed := map[string]time.Time{}
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && entry.IsDir() && entry.Name()[0] != '.' {
			names, changed[entry.Name()] = append(names, entry.Name()), info.ModTime()
		}
	}
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(changed[b].Compare(changed[a]), cmp.Compare(b, a)) })
	return names, err
}

// readOutcome reports whether the folder holds a run or a campaign.
func readOutcome(runs, name string) (outcome, bool) {
	dir := filepath.Join(runs, name)
	plain := func(file string) bool {
		info, err := os.Lstat(filepath.Join(dir, file))
		return err == nil && info.Mode().IsRegular()
	}
	if !plain(filenames.Results) {
		return outcome{Name: name, Problem: "Unfinished"}, runfolder.Started(dir)
	}
	result, err := reports.ReadResult(dir)
	if err == nil {
		return outcomeOf(name, result, plain(filenames.Page)), true
	}
	if errors.Is(err, reports.ErrCampaign) {
		var c *reports.Campaign
		if c, err = reports.ReadCampaign(dir); err == nil {
			o := newOutcome(name, c.Verdict, c.Started, plain(filenames.Page))
			o.Simulated, o.What = c.Simulated, fmt.Sprintf("Campaign %s, %s", c.Name, display.Count(len(c.Cases), "case"))
			return o, true
		}
	}
	return outcome{Name: name, Problem: err.Error()}, true
}

// runFile serves a file of a run. Anything but HTML goes as plain text or as a download.
func (s *server) runFile(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("file")
	file, info, err := openRunFile(s.Runs, name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	defer func() { _ = file.Close() }() // It was only read.
	kind := "application/octet-stream"
	switch path.Ext(name) {
	case ".html":
		kind = "text/html; charset=utf-8"
	case ".json", ".xml", ".yaml", ".log":
		kind = "text/plain; charset=utf-8"
	}
	w.Header().Set("Content-Type", kind)
	w.Header().Set("Content-Security-Policy", filePolicy)
	allow(w, transferTime)
	http.ServeContent(w, r, "", info.ModTime(), file)
}

// openRunFile opens a regular file in a folder that holds a result. os.Root keeps ".." and links from
// leading out of runs, and asking for a result keeps "--runs ." from serving whatever else lies there.
func openRunFile(runs, name string) (*os.File, fs.FileInfo, error) {
	folder, _, _ := strings.Cut(name, "/")
	if !fs.ValidPath(name) || strings.Contains("/"+name, "/.") || strings.Contains(name, `\`) {
		return nil, nil, fs.ErrNotExist
	}
	root, err := os.OpenRoot(runs)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = root.Close() }() // It was only read.
	if _, err := root.Stat(path.Join(folder, filenames.Results)); err != nil {
		return nil, nil, err
	}
	info, err := root.Stat(name)
	if err != nil || !info.Mode().IsRegular() {
		return nil, nil, cmp.Or(err, fs.ErrNotExist)
	}
	file, err := root.Open(name)
	return file, info, err
}
