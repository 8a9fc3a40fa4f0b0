package digits

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
)

// labelMarks are the characters that set a label off from the digits.
const labelMarks = ":;|#/(["

// cutLabel splits a line before what may be its position label.
func cutLabel(line []byte, labels Labels) (body, label []byte, marked bool) {
	const longestLabel = 64
	end := max(len(line)-longestLabel, 0)
	if i := bytes.IndexAny(line[end:], labelMarks); i >= 0 {
		return line[:end+i], line[end+i:], true
	}
	trimmed := bytes.TrimSpace(line)
	if labels == LabelsNo || !bytes.ContainsAny(trimmed, " \t") {
		return line, nil, false
	}
	i := bytes.LastIndexAny(bytes.TrimRight(line, " \t\r\n"), " \t")
	return line[:i], line[i:], false
}

var labelPattern = regexp.MustCompile(`^[\s:;|#/(\[]*(?:[\d,]+\s*-\s*)?(\d[\d,._' ]*)(?i:digits|decimals|places)?[\s)\]]*$`)

// countOf returns the number in a label, or the last of a range, or -1.
func countOf(label []byte) int64 {
	match := labelPattern.FindSubmatch(label)
	if match == nil {
		return -1
	}
	figures := slices.DeleteFunc(bytes.Clone(match[1]), func(c byte) bool { return values[c] == noDigit })
	count, err := strconv.ParseInt(string(figures), 10, 64)
	if err != nil {
		return -1
	}
	return count
}

// isPosition reports whether a label says where its line, which has just been
// scanned, ends. A marked one may also say where it starts, or number it.
func (s *scanner) isPosition(label []byte, marked bool) bool {
	count, end := countOf(label), s.position()
	if !marked && (count <= 0 || bytes.TrimSpace(label)[0] == '0') {
		return false
	}
	// Without a point, the integer part may be among the digits counted.
	if count == end || count == s.count || (s.pointAt < 0 && count == end-1) {
		return true
	}
	start := max(s.lineStart-max(s.pointAt, 0), 0)
	return marked && (count == start || count == start+1 || count == s.labelled+1)
}

// surveyLabels decides whether the lines of a sample end in bare labels. One
// word that equals its position may be chance; a regular series is not.
func surveyLabels(path string, sample []byte, l layout) (Labels, error) {
	l.labels = LabelsAuto
	s := scanSample(path, sample, l)
	lines := bytes.Split(sample[l.start:], []byte("\n"))
	var firstWords, lastWords []int64
	var standsOut bool
	for i, line := range lines[:min(len(lines), 200)] {
		before := s.labelled
		if err := s.drain(func() bool { return s.line > l.line+int64(i) }); err != nil {
			break // the real scan says where, if it gets that far
		}
		body, label, marked := cutLabel(line, LabelsAuto)
		if marked {
			return LabelsNo, nil
		}
		if words := bytes.Fields(body); label != nil && len(words) > 0 {
			firstWords, lastWords = append(firstWords, countOf(words[0])), append(lastWords, countOf(label))
			setOff := bytes.HasSuffix(body, []byte(" ")) || label[0] == '\t'
			standsOut = standsOut || (s.labelled > before && (setOff || i < len(lines)-2))
		}
	}
	switch {
	case s.labelled >= 2 || standsOut:
		return LabelsAuto, nil
	case s.labelled == 1 && len(lastWords) == 1:
		return "", formatError(path, l.line, "the last word is either digits or a position label: use --labels no or --labels yes")
	case isProgression(lastWords):
		return "", formatError(path, l.line, "the lines end in a series of numbers that are not their positions: use --labels yes to drop them, or --labels no")
	case isProgression(firstWords) || isProgression(firstWords[min(1, len(firstWords)):]):
		return "", formatError(path, l.line, "the lines start with a series of numbers, and labels are only understood at their ends: remove them, or use --labels no if they are digits")
	}
	return LabelsNo, nil
}

// isProgression reports whether the first numbers rise in equal steps.
func isProgression(n []int64) bool {
	const longEnough = 6 // for short groups not to line up by chance
	n = n[:min(len(n), longEnough)]
	for i := 2; i < len(n); i++ {
		if n[i]-n[i-1] != n[1]-n[0] {
			return false
		}
	}
	return len(n) >= 3 && n[0] >= 0 && n[1] > n[0]
}
