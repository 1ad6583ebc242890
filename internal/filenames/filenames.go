// Package filenames names what lies in the folder of a run or a campaign, for all who write or read one.
// Labs script against these names, so none may change.
package filenames

// The reports. A campaign's folder has all but Points.
const (
	Results = "results.json"
	Points  = "points.csv"
	Summary = "summary.csv"
	Page    = "report.html"
	JUnit   = "junit.xml"
)

// Captures is the folder of a run's raw traces, and Cases that of a campaign's runs.
const (
	Captures = "captures"
	Cases    = "cases"
)
