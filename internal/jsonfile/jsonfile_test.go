package jsonfile

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestDecodeNamesTheLineOnlyIfItIsKnown(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\"N\": 1,\n}":          "f.json:3: the file is damaged: ",
		"{\n\"N\": \"one\"\n}":     "f.json:2: the file is damaged: ",
		"{\n\"N\": 1":              "f.json:2: the file is damaged: ",
		"{\n\"T\": \"Tuesday\"\n}": "f.json: the file is damaged: ",
	} {
		var into struct {
			N int
			T time.Time
		}
		assert.ErrorContains(t, Decode("f.json", []byte(text), &into), want, text)
	}
}
