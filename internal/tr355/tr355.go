// Package tr355 reads a G.fast line's settings from the configuration that a device was given:
// instance documents of the Broadband Forum's TR-355 module bbf-fast, in XML or JSON.
package tr355

import (
	"bytes"
	"slices"
	"strings"

	"psdbench/internal/textfile"
	"psdbench/masks"
)

// Document is one file, as UTF-8.
type Document struct {
	Name string
	Text []byte
}

// Choice says which line is meant. Each field may be empty where the documents leave no doubt.
type Choice struct {
	// Name is that of an interface, a line configuration vector or a line spectrum profile.
	Name, Profile string
	Direction     masks.Direction
}

// Recognise reports whether text is XML, or is JSON that names a YANG module or a TR-355 profile.
func Recognise(text []byte) bool {
	text = bytes.TrimSpace(text)
	if isXML(text) {
		return true
	}
	// JSON has no comments, but a document that starts with one is better refused as JSON than as YAML.
	if len(text) == 0 || !strings.ContainsRune("{[/", rune(text[0])) {
		return false
	}
	return slices.ContainsFunc([]string{`"bbf-`, `"ietf-`, `"` + spectrumProfile, `"` + vector}, func(mark string) bool {
		return bytes.Contains(text, []byte(mark))
	})
}

func isXML(text []byte) bool {
	text = bytes.TrimSpace(text)
	// "<<" starts a YAML merge key.
	return bytes.HasPrefix(text, []byte("<")) && !bytes.HasPrefix(text, []byte("<<"))
}

// Read takes one or more documents as one configuration, and builds the chosen line.
// The warnings name the settings that it had to interpret or leave out.
func Read(documents []Document, choice Choice) (spec *masks.Spec, warnings []string, err error) {
	c := newCatalogue()
	var names []string
	for _, d := range documents {
		if err := textfile.CheckSize(d.Name, int64(len(d.Text)), MaxBytes); err != nil {
			return nil, nil, err
		}
		parse := parseJSON
		if isXML(d.Text) {
			parse = parseXML
		}
		root, err := parse(d.Name, d.Text)
		if err != nil {
			return nil, nil, err
		}
		c.gather(root, "")
		names = append(names, d.Name)
	}
	c.files = strings.Join(names, ", ")
	chosen, err := c.choose(choice.Name)
	if err != nil {
		return nil, nil, err
	}
	d := decoder{origins: map[string][]*node{}}
	if spec, err = d.build(chosen, choice); err != nil {
		return nil, nil, err
	}
	return spec, d.warnings, nil
}
