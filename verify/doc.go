// Package verify holds the evidence that digits are right.
//
// A [Tally] follows digit text on its way to or from a file, and reduces it to
// counts and residues that can be compared with the binary number behind it.
// [BBP] computes bits of pi at a distant position without those before it, and
// [CompareTails] holds them against the end of a computed value. A [Report]
// lists each [Check] of a result, and a failed one is a [Mismatch].
//
// Start at bbp.go for the formula, or at report.go for what is published.
package verify
