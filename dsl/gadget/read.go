// Package gadget translates a Gadget 2 model into the syntax tree of Shoal's language.
package gadget

import "errors"

// Read translates the model.
func Read(Options) (*Project, error) {
	return nil, errors.New("reading Gadget models is not built yet")
}
