package digits

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"os"
	"regexp"
)

// textSource is a text file, packed or not.
type textSource struct {
	path   string
	layout layout
	meter  *meter
	// pointAt is the number of digits before the point, and -1 without one.
	pointAt int64
	// unbroken says that the sample is one run of digits with at most a point.
	unbroken bool
	verbatim bool
}

func openText(path string, size int64, options Options) (*Number, error) {
	t := &textSource{path: path, meter: &meter{size: size}}
	sample, err := t.readSample()
	if err != nil {
		return nil, err
	}
	shown := cmp.Or(options.Base, shownBase(sample))
	n := &Number{Path: path, source: t, meter: t.meter}
	if t.layout, n.Negative, err = findStart(path, sample, shown, options.SkipLines); err != nil {
		return nil, err
	}
	if options.Base == 0 && scientific.Match(sample[t.layout.start:]) {
		return nil, formatError(path, t.layout.line, "the number ends in an exponent: print it in fixed notation, or use --base if that e is a digit")
	}
	t.layout.point = findPoint(sample[t.layout.start:])
	if t.layout.labels = cmp.Or(options.Labels, LabelsAuto); t.layout.labels == LabelsAuto {
		if t.layout.labels, err = surveyLabels(path, sample, t.layout); err != nil {
			return nil, err
		}
	}

	// Any letter passes here, since the first digits may yet tell the base.
	lenient := t.layout
	lenient.base = len(symbols)
	s := scanSample(path, sample, lenient)
	first, scanErr := io.ReadAll(s)
	if len(first) == 0 {
		return nil, cmp.Or(scanErr, formatError(path, t.layout.line, "there are no digits"))
	}
	t.pointAt = s.pointAt
	if options.IntegerDigits != nil && t.pointAt >= 0 && t.pointAt != *options.IntegerDigits {
		return nil, formatError(path, s.pointLine, "the point comes after %d digits, not %d as --integer-digits says", t.pointAt, *options.IntegerDigits)
	}
	if err := t.place(n, string(first), options); err != nil {
		return nil, cmp.Or(scanErr, err)
	}
	if err := t.checkPoint(n, sample, s.pointLine); err != nil {
		return nil, err
	}
	body := bytes.Replace(sample[t.layout.start:], []byte{t.layout.point}, nil, 1)
	t.unbroken = cleanPrefix(body, n.Base) == len(body)
	return n, nil
}

func (t *textSource) readSample() ([]byte, error) {
	text, err := decode(t.path, t.meter)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	t.verbatim = text.verbatim
	sample, err := io.ReadAll(io.LimitReader(text, sampleSize))
	if end := bytes.LastIndexByte(sample, '\n'); len(sample) == sampleSize && end > sampleSize/2 {
		sample = sample[:end+1] // a label that is cut short would look wrong
	}
	return sample, err
}

// place finds the base and the integer part.
func (t *textSource) place(n *Number, first string, options Options) error {
	before := t.pointAt
	if options.IntegerDigits != nil {
		before = *options.IntegerDigits
	}
	if t.pointAt == 0 {
		first, before, n.supplied = "0"+first, 1, "0"
	}
	like, recognised := recognise(first, before, candidateBases(options.Base, t.layout.base), options.Known)
	switch {
	case recognised:
		n.Name, t.layout.base = like.name, like.base
		if before = max(before, int64(len(like.integer))); like.fractionOnly {
			n.supplied = like.integer
		}
	case before == 0:
		before, n.supplied = 1, "0"
	case before < 0:
		if err := t.seekPoint(); err != nil {
			return err
		}
		before = t.pointAt
	}
	n.Base, n.IntegerDigits = t.layout.base, before
	return nil
}

// seekPoint looks for the end of an integer part that is longer than the sample.
func (t *textSource) seekPoint() error {
	text, err := decode(t.path, t.meter)
	if err != nil {
		return err
	}
	defer text.Close()
	s := newScanner(t.path, text.Reader, t.layout)
	if err := s.drain(func() bool { return s.pointAt >= 0 }); err != nil {
		return err
	}
	if t.pointAt = s.pointAt; t.pointAt < 0 {
		return formatError(t.path, t.layout.line, "the digits have no point and are not those of a named constant: use --integer-digits to say how many come before it")
	}
	return nil
}

var (
	pointOrThousands = regexp.MustCompile(`^\d{1,3}\.\d{3},\d{4}`)
	scientific       = regexp.MustCompile(`^\d\.\d+ ?[eE] ?[+-]?\d+\s*$`)
)

func (t *textSource) checkPoint(n *Number, sample []byte, pointLine int64) error {
	if n.Name == "" && pointOrThousands.Match(sample[t.layout.start:]) {
		return formatError(t.path, t.layout.line, "either the point or the comma could end the integer part: remove the one that only groups digits")
	}
	if n.Name != "" || pointLine <= t.layout.line {
		return nil
	}
	return checkIntegerLines(t.path, sample, t.layout, pointLine)
}

// trustedPrefix is how much of a text must be one unbroken run of digits for
// the rest to be taken as one, so that a position can be sought and not counted.
const trustedPrefix = 16 << 20

func (t *textSource) from(skip int64) (io.ReadCloser, error) {
	if t.unbroken && skip > trustedPrefix && skip > t.pointAt {
		offset := int64(t.layout.start) + skip + min(t.pointAt+1, 1)
		text, err := t.seek(offset)
		if err != nil {
			return nil, err
		}
		if text != nil {
			rest := t.layout
			rest.start = 0
			s := newScanner(t.path, bufio.NewReaderSize(text, bufferSize), rest)
			s.count, s.column, s.pointAt = skip, offset, max(t.pointAt, 0)
			return readCloser{s, text}, nil
		}
	}
	text, err := decode(t.path, t.meter)
	if err != nil {
		return nil, err
	}
	s := newScanner(t.path, text.Reader, t.layout)
	if t.pointAt < 0 {
		s.layout.point = 0 // the point was placed otherwise, so one that comes is stray
	}
	return skipped(readCloser{s, text}, skip)
}

// seek returns the text from an offset on, or nil if it has to be read through.
func (t *textSource) seek(offset int64) (io.ReadCloser, error) {
	if !t.verbatim {
		return seekZst(t.path, offset)
	}
	file, err := os.Open(t.path)
	if err != nil {
		return nil, err
	}
	// The digits just before the offset are read too: in a text with rare line
	// breaks, they are another chance to meet one.
	afterPoint := int64(t.layout.start) + t.pointAt + 1
	if t.isUnbroken(file, afterPoint, afterPoint+trustedPrefix) && t.isUnbroken(file, max(offset-bufferSize, afterPoint), offset) {
		return readCloser{io.NewSectionReader(file, offset, t.meter.size), file}, nil
	}
	return nil, file.Close()
}

func (t *textSource) isUnbroken(file *os.File, from, to int64) bool {
	buffer := make([]byte, bufferSize)
	for to = min(to, t.meter.size-2); from < to; from += bufferSize { // a final CRLF is no break
		part := buffer[:min(bufferSize, to-from)]
		if _, err := file.ReadAt(part, from); err != nil || cleanPrefix(part, t.layout.base) < len(part) {
			return false
		}
	}
	return true
}
