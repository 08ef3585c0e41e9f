package text

import (
	"regexp"
	"unicode/utf8"
)

// Guessed reports whether [Decode] must guess the code page of the text.
func Guessed(data []byte) bool { return wideEncoding(data) == nil && !utf8.Valid(data) }

// Western words have few accents in a row, no signs between their letters, and some accents only at their ends.
var unlikeWestern = regexp.MustCompile(`[^\x00-\x7f]{4}|\x{fffd}|[ðþýÐÞÝ¤¦¨¬¯¸¶ƒ†‡ˆ‰˜¢¥]|\pL[£§©®±¹²³µ¼½¾×÷¡¿™]\pL|[ìò]\pL|` +
	`(^|\PL)[^\x00-\x7f\PL]{2,}(\PL|$)`)

// LooksWestern reports whether decoded text is plausible in a language that Windows-1252 is used for.
func LooksWestern(s string) bool { return !unlikeWestern.MatchString(s) }
