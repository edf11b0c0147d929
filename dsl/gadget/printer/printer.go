// Package printer writes Gadget 2's output files.
package printer
