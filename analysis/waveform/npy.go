package waveform

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

const npyMagic = "\x93NUMPY"

var (
	npyType  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d*)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	digits   = regexp.MustCompile(`\d+`)
)

func readNPY(_ context.Context, rec *recording, path string) error {
	file, err := rec.openFile(path)
	if err != nil {
		return err
	}
	return rec.parseNPY(file)
}

// parseNPY reads NumPy's format: the magic, a version, the header's length, a Python dict, and the array.
func (rec *recording) parseNPY(file *io.SectionReader) error {
	var lead [12]byte
	if _, err := file.ReadAt(lead[:], 0); err != nil || string(lead[:len(npyMagic)]) != npyMagic {
		return errors.New("it does not begin as a NumPy .npy file does")
	}
	start, length := int64(12), int64(binary.LittleEndian.Uint32(lead[8:]))
	if lead[6] == 1 {
		start, length = 10, int64(binary.LittleEndian.Uint16(lead[8:]))
	}
	if length > headSize {
		return fmt.Errorf("its header claims %d bytes, and the limit is %d", length, headSize)
	}
	header := make([]byte, length)
	if _, err := file.ReadAt(header, start); err != nil {
		return errors.New("it is cut short within its header")
	}
	e, err := npyEncoding(string(header))
	if err != nil {
		return err
	}
	count, err := npyCount(string(header))
	if err != nil {
		return err
	}
	start += length
	if held := (file.Size() - start) / int64(e.size); held != count {
		return fmt.Errorf("its header promises %d samples, but it holds %d", count, held)
	}
	rec.simulated = strings.Contains(string(header), simulatedMark)
	return rec.setData(io.NewSectionReader(file, start, file.Size()-start), e)
}

func npyEncoding(header string) (encoding, error) {
	m := npyType.FindStringSubmatch(header)
	if m == nil {
		return encoding{}, errors.New("it is not a plain array of numbers: save the voltage alone, as float32")
	}
	size, _ := strconv.Atoi(m[3])
	e := encoding{size: size, float: m[2] == "f", unsigned: m[2] == "u", bigEndian: m[1] == ">"}
	switch {
	case m[2] == "c":
		return e, errComplex
	case !e.float && !e.unsigned && m[2] != "i", !e.supported():
		return e, fmt.Errorf("samples of type %s%s cannot be read: save them as float32, float64, or integers of up to 32 bits", m[2], m[3])
	}
	return e, nil
}

// npyCount returns the length of an array that has one long axis.
func npyCount(header string) (int64, error) {
	m := npyShape.FindStringSubmatch(header)
	if m == nil {
		return 0, errors.New("its header gives no shape")
	}
	count := int64(1)
	for _, axis := range digits.FindAllString(m[1], -1) {
		length, err := strconv.ParseInt(axis, 10, 64)
		if err != nil || length != 1 && count != 1 {
			return 0, fmt.Errorf("its shape is (%.40s), but a recording has one axis: save the voltage of one channel alone", m[1])
		}
		count *= length
	}
	return count, nil
}
