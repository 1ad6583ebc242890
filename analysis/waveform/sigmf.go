package waveform

import (
	"archive/tar"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"psdbench/internal/textfile"
)

const (
	metaSuffix, dataSuffix = ".sigmf-meta", ".sigmf-data"
	maxMetadata            = 16 << 20
)

var (
	errComplex = errors.New("its samples are complex (I/Q), but the PSD is defined on the real line voltage")
	sigmfType  = regexp.MustCompile(`^([rc])([fiu])(8|16|32|64)(_le|_be)?$`)
)

// metadata is the part of a SigMF description that says where the samples are and what they mean.
type metadata struct {
	Global struct {
		Datatype    string  `json:"core:datatype"`
		SampleRate  float64 `json:"core:sample_rate"`
		Channels    int     `json:"core:num_channels"`
		Dataset     string  `json:"core:dataset"`
		Trailing    int64   `json:"core:trailing_bytes"`
		Description string  `json:"core:description"`
		// SigMF itself has no field for the volts of one count.
		Scale float64 `json:"psdbench:volts_per_count"`
	} `json:"global"`
	Captures oneCapture `json:"captures"`
}

// oneCapture keeps the first two segments: enough to see that there are several, at no cost in memory.
type oneCapture [2]*struct {
	Header int64 `json:"core:header_bytes"`
}

func parseMetadata(name string, text []byte) (*metadata, error) {
	var meta metadata
	err := json.Unmarshal(text, &meta)
	var syntax *json.SyntaxError
	var mistyped *json.UnmarshalTypeError
	switch {
	case errors.As(err, &syntax):
		return nil, textfile.Errorf(name, textfile.LineAt(text, int(syntax.Offset)), "not valid JSON: %v", err)
	case errors.As(err, &mistyped):
		return nil, textfile.Errorf(name, textfile.LineAt(text, int(mistyped.Offset)), "%s cannot be a JSON %s", cmp.Or(mistyped.Field, "SigMF metadata"), mistyped.Value)
	}
	return &meta, err
}

func (rec *recording) applyMetadata(meta *metadata, data *io.SectionReader) error {
	global := meta.Global
	m := sigmfType.FindStringSubmatch(strings.ToLower(global.Datatype))
	if m == nil {
		return fmt.Errorf("core:datatype %.40q is not a SigMF type, such as rf32_le or ri16_le", global.Datatype)
	}
	bits, _ := strconv.Atoi(m[3])
	e := encoding{size: bits / 8, float: m[2] == "f", unsigned: m[2] == "u", bigEndian: m[4] == "_be"}
	var header int64
	if first := meta.Captures[0]; first != nil {
		header = first.Header
	}
	switch {
	case m[1] == "c":
		return errComplex
	case !e.supported() || e.size > 1 && m[4] == "":
		return fmt.Errorf("core:datatype %q cannot be read: use one such as rf32_le or ri16_le", global.Datatype)
	case global.Channels > 1:
		return fmt.Errorf("it has %d channels: save the line voltage alone", global.Channels)
	case meta.Captures[1] != nil:
		return errors.New("it has several capture segments, whose joins would read as leakage: save one unbroken segment")
	case header < 0 || global.Trailing < 0 || header > data.Size() || global.Trailing > data.Size()-header:
		return errors.New("core:header_bytes and core:trailing_bytes do not fit the data")
	}
	rec.rate, rec.scale, rec.simulated = global.SampleRate, global.Scale, strings.Contains(global.Description, simulatedMark)
	return rec.setData(io.NewSectionReader(data, header, data.Size()-header-global.Trailing), e)
}

// readSigMFPair reads a .sigmf-meta and a .sigmf-data file, given the name of either.
func readSigMFPair(_ context.Context, rec *recording, path string) error {
	suffix := filepath.Ext(path)
	sibling := func(other string) string {
		if suffix == strings.ToUpper(suffix) {
			other = strings.ToUpper(other)
		}
		return strings.TrimSuffix(path, suffix) + other
	}
	metaPath, dataPath := path, sibling(dataSuffix)
	if strings.EqualFold(suffix, dataSuffix) {
		metaPath, dataPath = sibling(metaSuffix), path
	}
	text, err := textfile.Read(metaPath, maxMetadata)
	if err != nil {
		return err
	}
	meta, err := parseMetadata(metaPath, text)
	if err != nil {
		return err
	}
	rec.companion = metaPath
	if path == metaPath {
		if name := meta.Global.Dataset; name != "" {
			if strings.ContainsAny(name, `/\`) || !filepath.IsLocal(name) {
				return fmt.Errorf("core:dataset %.80q must name a file in the same folder", name)
			}
			dataPath = filepath.Join(filepath.Dir(path), name)
		}
		rec.companion = dataPath
	}
	data, err := rec.openFile(dataPath)
	if err != nil {
		return err
	}
	return rec.applyMetadata(meta, data)
}

func readSigMFArchive(_ context.Context, rec *recording, path string) error {
	file, err := rec.openFile(path)
	if err != nil {
		return err
	}
	return rec.parseSigMFArchive(path, file)
}

// parseSigMFArchive finds the one recording in a tar file. Its samples are read where they lie.
func (rec *recording) parseSigMFArchive(path string, file *io.SectionReader) error {
	members := map[string]*io.SectionReader{}
	for archive := tar.NewReader(file); ; {
		entry, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return fmt.Errorf("it is not a whole, uncompressed SigMF archive: %w", err)
		}
		suffix := filepath.Ext(entry.Name)
		// macOS adds a "._" file of attributes beside each member.
		if entry.Typeflag != tar.TypeReg || suffix != metaSuffix && suffix != dataSuffix || strings.HasPrefix(filepath.Base(entry.Name), "._") {
			continue
		}
		if members[suffix] != nil {
			return errors.New("the archive holds several recordings: unpack it and name one")
		}
		start, _ := file.Seek(0, io.SeekCurrent)
		members[suffix] = io.NewSectionReader(file, start, entry.Size)
	}
	if len(members) < 2 {
		return errors.New("the archive lacks a .sigmf-meta or a .sigmf-data file")
	}
	if err := textfile.CheckSize(path, members[metaSuffix].Size(), maxMetadata); err != nil {
		return err
	}
	text, err := io.ReadAll(members[metaSuffix])
	if err == nil {
		text, err = textfile.Decode(path, text)
	}
	if err != nil {
		return err
	}
	meta, err := parseMetadata(path, text)
	if err != nil {
		return err
	}
	return rec.applyMetadata(meta, members[dataSuffix])
}
