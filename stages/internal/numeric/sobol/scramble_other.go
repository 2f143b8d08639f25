//go:build !amd64 || purego

package sobol

func (s *scramble) fillMost([]float64, uint32, []uint32) int { return 0 }
