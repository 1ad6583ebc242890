package analysis

import "time"

// Provenance is what ISO/IEC 17025 asks a test report to say besides its results.
// Judging passes it through untouched.
type Provenance struct {
	// Simulated is true if any of the data came from the simulated bench.
	Simulated bool `json:"simulated"`
	// ID identifies the run.
	ID       string    `json:"id"`
	Device   Device    `json:"dut"`
	Lab      string    `json:"lab,omitempty"`
	Customer string    `json:"customer,omitempty"`
	Operator string    `json:"operator,omitempty"`
	Started  time.Time `json:"started"`
	Finished time.Time `json:"finished,omitzero"`
	// Software is psdbench's version.
	Software string `json:"software"`
	// Method says in one sentence how the data was taken.
	Method    string      `json:"method"`
	Loop      string      `json:"loop,omitempty"`
	Equipment []Equipment `json:"equipment"`
	// Settings are the bench's and the line's settings, for display.
	Settings []Setting `json:"settings"`
	// Files are the inputs and captures, by their path in the run folder.
	Files []Digest `json:"files"`
}

// Device identifies the transmitter under test.
type Device struct {
	Vendor   string `json:"vendor,omitempty"`
	Model    string `json:"model,omitempty"`
	Serial   string `json:"serial,omitempty"`
	Firmware string `json:"firmware,omitempty"`
}

// Equipment identifies one instrument or accessory. Dates are written as 2006-01-02.
type Equipment struct {
	Role           string `json:"role"`
	Maker          string `json:"maker,omitempty"`
	Model          string `json:"model,omitempty"`
	Serial         string `json:"serial,omitempty"`
	Firmware       string `json:"firmware,omitempty"`
	Address        string `json:"address,omitempty"`
	Calibrated     string `json:"calibrated,omitempty"`
	CalibrationDue string `json:"calibration_due,omitempty"`
}

// Setting is one line of a report's table of settings.
type Setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Digest is the SHA-256 of a file, in hexadecimal.
type Digest struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}
