package search

import (
	"bytes"
	"encoding/gob"
	"errors"

	"gonum.org/v1/gonum/mat"
)

// savedCurvature is a Curvature with its fields in the open.
type savedCurvature struct {
	Axes    []savedAxis
	Names   []string
	Inverse []float64
}

type savedAxis struct {
	Index         int
	Shape         shape
	Scale, Lo, Hi float64
	Zoom          float64 // 0 in older runs, for 1
}

// GobEncode lets a Result be saved, so that a warm start is the same in another process.
func (c *Curvature) GobEncode() ([]byte, error) {
	saved := savedCurvature{Names: c.names, Inverse: mat.DenseCopyOf(c.inverse).RawMatrix().Data}
	for _, a := range c.axes {
		saved.Axes = append(saved.Axes, savedAxis{Index: a.index, Shape: a.shape, Scale: a.scale, Lo: a.lo, Hi: a.hi, Zoom: a.zoom})
	}
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(saved)
	return data.Bytes(), err
}

// GobDecode undoes GobEncode.
func (c *Curvature) GobDecode(data []byte) error {
	var saved savedCurvature
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&saved); err != nil {
		return err
	}
	n := len(saved.Axes)
	if n == 0 || len(saved.Names) != n || len(saved.Inverse) != n*n {
		return errors.New("the saved curvature is not whole")
	}
	*c = Curvature{names: saved.Names, inverse: mat.NewSymDense(n, saved.Inverse)}
	for _, a := range saved.Axes {
		c.axes = append(c.axes, axis{index: a.Index, shape: a.Shape, scale: a.Scale, lo: a.Lo, hi: a.Hi, zoom: max(a.Zoom, 1)})
	}
	return nil
}
