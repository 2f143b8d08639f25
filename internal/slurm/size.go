package slurm

import (
	"cmp"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"fermisea/pipeline"
	"fermisea/schemas"
)

// timeLimit reads the forms of sbatch --time: m, m:s, h:m:s, d-h, d-h:m and d-h:m:s. It returns 0 for no limit.
func timeLimit(text string) time.Duration {
	var total time.Duration
	units := []time.Duration{time.Hour, time.Minute, time.Second}
	if days, rest, ok := strings.Cut(text, "-"); ok {
		n, _ := strconv.Atoi(days)
		total, text = time.Duration(n)*24*time.Hour, rest
	} else if strings.Count(text, ":") < 2 {
		units = units[1:]
	}
	for i, field := range strings.SplitN(text, ":", len(units)) {
		n, _ := strconv.Atoi(field)
		total += time.Duration(n) * units[i]
	}
	return total
}

// jobTime returns the time limit that jobs will have, or 0 if that is left to the partition.
func jobTime(settings schemas.Slurm) time.Duration {
	for _, option := range slices.Backward(settings.Options) { // the last that sbatch is given holds
		if limit, is := strings.CutPrefix(option, "--time="); is {
			return timeLimit(limit)
		}
	}
	return timeLimit(cmp.Or(settings.Time, os.Getenv("SBATCH_TIMELIMIT")))
}

// ShardSize returns the CPU seconds to pack into one job, for work of the given total. A length of 0 asks for
// the default: ten minutes, or more to keep the number of jobs down, but at most a quarter of the time limit,
// since costs are only estimates.
func ShardSize(settings schemas.Slurm, length time.Duration, total float64) float64 {
	const mostJobs = 1000
	cpus := float64(max(settings.CPUs, 1))
	if length > 0 {
		return length.Seconds() * cpus
	}
	size := max((10*time.Minute).Seconds()*cpus, total/mostJobs)
	if limit := jobTime(settings); limit > 0 {
		size = min(size, limit.Seconds()/4*cpus)
	}
	return size
}

var (
	submitLimit = regexp.MustCompile(`MaxSubmit|GrpSubmit`)
	otherLimit  = regexp.MustCompile(`(QOS|Assoc)[A-Z]|Max[A-Z]\w*Per[A-Z]`)
)

// isSubmitLimit reports that sbatch has refused jobs for their number. It names the limit, if at all, before a
// line that is the same for every limit.
func isSubmitLimit(refusal error) bool {
	text := refusal.Error()
	return submitLimit.MatchString(text) || strings.Contains(text, "job submit limit") && !otherLimit.MatchString(text)
}

// halve packs the work into at most half as many shards, down to one that also joins the cases.
func (s *Submission) halve() error {
	if most := max(len(s.shards)/2, 2); len(s.shards) > 2 {
		for len(s.shards) > most {
			s.size *= max(float64(len(s.shards))/float64(most), 1.1)
			if err := s.split(); err != nil {
				return err
			}
		}
		return nil
	}
	whole := pipeline.Shard{Final: true}
	for _, shard := range s.shards {
		whole.Cost, whole.Parts = whole.Cost+shard.Cost, slices.Concat(whole.Parts, shard.Parts)
	}
	s.shards = []pipeline.Shard{whole}
	return nil
}

// Longest returns the estimated length of the longest job, and whether that exceeds the time limit.
func (s *Submission) Longest() (length time.Duration, tooLong bool) {
	for _, shard := range s.shards {
		length = max(length, time.Duration(shard.Cost/float64(max(s.settings.CPUs, 1))*float64(time.Second)))
	}
	limit := jobTime(s.settings)
	return length, limit > 0 && length > limit
}
