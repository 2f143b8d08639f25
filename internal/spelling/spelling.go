// Package spelling tells how near a typed word is to a known one.
package spelling

import "fmt"

// Distance counts the slips of typing between two words: letters added, dropped, changed or swapped.
func Distance(a, b string) int {
	before, last := []int(nil), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := range len(a) {
		row := append(make([]int, 0, len(b)+1), i+1)
		for j := range len(b) {
			d := min(last[j], last[j+1], row[j]) + 1
			if a[i] == b[j] {
				d = last[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				d = min(d, before[j-1]+1)
			}
			row = append(row, d)
		}
		before, last = last, row
	}
	return last[len(b)]
}

// Counted returns a number with its noun, such as "1 case" or "3 cases".
func Counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
