// Package linefile reads what a transmitter was told to do, from our own YAML or from
// Broadband Forum TR-355 documents, and writes it as YAML.
package linefile

import (
	"errors"
	"fmt"

	"psdbench/internal/textfile"
	"psdbench/internal/tr355"
	"psdbench/masks"
)

// File is a line that was read and found valid.
type File struct {
	// Path and Source are the file as it was read. Both are empty for a profile alone.
	Path   string
	Source []byte
	// Others are the further TR-355 documents that were read with it. Source alone may
	// not give the line again, without them and the Choice; YAML(Spec.Line) always does.
	Others   []Input
	Spec     *masks.Spec
	Warnings []string
}

// Input is one file as it was read.
type Input struct {
	Path string
	Data []byte
}

// Choice holds --line-name, --profile and --direction. They choose among what a
// TR-355 document holds, and the last two override a YAML file.
type Choice struct {
	Name, Profile string
	Direction     masks.Direction
}

// Load reads a line file. An empty path stands for a file with only the chosen profile.
func Load(path string, choice Choice) (*File, error) {
	if path == "" {
		return LoadAll(nil, choice)
	}
	return LoadAll([]string{path}, choice)
}

// LoadAll is Load for any number of paths. Several must all be TR-355, and are read as one configuration.
func LoadAll(paths []string, choice Choice) (*File, error) {
	if len(paths) == 0 {
		return profileAlone(choice)
	}
	inputs := make([]Input, len(paths))
	for i, path := range paths {
		data, err := textfile.ReadRaw(path, tr355.MaxBytes)
		if err != nil {
			return nil, err
		}
		inputs[i] = Input{path, data}
	}
	return parse(inputs, choice)
}

// Parse is Load for a file that is in memory. name is used in messages.
func Parse(name string, data []byte, choice Choice) (*File, error) {
	return parse([]Input{{name, data}}, choice)
}

func parse(inputs []Input, choice Choice) (*File, error) {
	documents, err := tr355Documents(inputs)
	if err != nil {
		return nil, err
	}
	file := &File{Path: inputs[0].Path, Source: inputs[0].Data, Others: inputs[1:]}
	if documents == nil {
		file.Spec, err = parseYAML(inputs[0], choice)
	} else {
		file.Spec, file.Warnings, err = tr355.Read(documents, tr355.Choice(choice))
	}
	if err != nil {
		return nil, err
	}
	for _, warning := range file.Spec.Warnings {
		file.Warnings = append(file.Warnings, file.Path+": "+warning)
	}
	return file, nil
}

// tr355Documents returns the inputs as TR-355 documents, or nil for a single file that is something else.
func tr355Documents(inputs []Input) ([]tr355.Document, error) {
	var documents []tr355.Document
	for _, input := range inputs {
		if err := textfile.CheckSize(input.Path, int64(len(input.Data)), tr355.MaxBytes); err != nil {
			return nil, err
		}
		text, err := textfile.Decode(input.Path, input.Data)
		switch {
		case err != nil:
			return nil, err
		case tr355.Recognise(text):
			documents = append(documents, tr355.Document{Name: input.Path, Text: text})
		case len(inputs) > 1:
			return nil, textfile.Errorf(input.Path, 0, "this is not a TR-355 document, and only those can be read together: give one --line")
		}
	}
	return documents, nil
}

func profileAlone(choice Choice) (*File, error) {
	if choice.Profile == "" {
		return nil, errors.New("say what the transmitter was told to do, with --line FILE or --profile NAME (such as 106a)")
	}
	if choice.Name != "" {
		return nil, errors.New("--line-name chooses within a TR-355 document, so it needs --line")
	}
	spec, err := masks.Build(masks.Line{Profile: choice.Profile, Direction: choice.Direction})
	if err != nil {
		return nil, fmt.Errorf("--%w", err)
	}
	return &File{Spec: spec}, nil
}

// blames reports whether Build's error is about a value that came from a flag, not from the file.
func (c Choice) blames(err *masks.LineError) bool {
	return err.Key == "profile" && c.Profile != "" || err.Key == "direction" && c.Direction != ""
}
