// Package subjects holds objects that are right, and objects with one fault each. This file has no code.
package subjects
