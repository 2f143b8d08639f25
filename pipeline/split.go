package pipeline

import (
	"slices"

	"fermisea/storage"
)

// Shard is the work of one cluster job. It may start once every shard of the earlier waves has ended.
type Shard struct {
	Wave  int     `json:"wave"`
	Cost  float64 `json:"cost"`  // estimated CPU seconds
	Final bool    `json:"final"` // it joins the cases and completes the manifest
	Parts []Part  `json:"parts"`
}

// Part is some tasks of one case, or the final tasks.
type Part struct {
	Case int           `json:"case"` // its index in the plan
	Keys []storage.Key `json:"keys"`
}

// Keys returns the keys of the shard's tasks.
func (s Shard) Keys() []storage.Key {
	var keys []storage.Key
	for _, part := range s.Parts {
		keys = append(keys, part.Keys...)
	}
	return keys
}

// Split packs what is left to do into shards of about size CPU seconds, ordered by wave. The last is the final
// one. Tasks that other jobs have taken are left to them, unless they lack an input that those jobs will not
// provide. Entangled reports that the shards must wait for those jobs.
func (w *Work) Split(size float64, taken map[storage.Key]bool) (shards []Shard, entangled bool, err error) {
	p := packer{size: size}
	for _, c := range w.cases {
		if !slices.ContainsFunc(c.entries, w.pending) {
			continue
		}
		g, err := w.replan(c)
		if err != nil {
			return nil, false, err
		}
		var levels [][]vertex                 // the tasks of a level need only those of earlier levels
		depth := make([]int, len(g.vertices)) // 1 + the level, or 0 for a task that is not ours to run
		for at, v := range g.vertices {
			level, waits := 0, taken[v.item.Key]
			for _, need := range v.needs {
				level = max(level, depth[need])
				waits = waits || depth[need] == 0 && w.pending(c.entries[need])
			}
			if !w.pending(c.entries[at]) || taken[v.item.Key] && level == 0 {
				continue
			}
			if level == len(levels) {
				levels = append(levels, nil)
			}
			levels[level], depth[at], entangled = append(levels[level], v), level+1, entangled || waits
		}
		p.addCase(c.index, levels)
	}
	final := Shard{Wave: len(p.waves), Final: true, Parts: []Part{{}}}
	for _, v := range w.final.vertices[w.final.stubs:] {
		if w.pending(w.index[v.item.Key]) {
			final.Cost += v.cost()
			final.Parts[0].Keys = append(final.Parts[0].Keys, v.item.Key)
		}
	}
	return append(slices.Concat(p.waves...), final), entangled, nil
}

type packer struct {
	size  float64
	waves [][]Shard
}

// addCase spreads a case over jobs level by level, but only until the rest of it fits into one job. A cheap case
// thus runs whole in the first wave, and the cheap end of a dear one takes a single wave.
func (p *packer) addCase(index int, levels [][]vertex) {
	for wave, level := range levels {
		if rest := slices.Concat(levels[wave:]...); totalCost(rest) <= p.size {
			p.add(wave, index, rest)
			return
		}
		for i := range level {
			p.add(wave, index, level[i:i+1])
		}
	}
}

// add puts tasks together into the last shard of a wave, or into a new one if they do not fit.
func (p *packer) add(wave, index int, tasks []vertex) {
	if wave == len(p.waves) {
		p.waves = append(p.waves, nil)
	}
	cost, shards := totalCost(tasks), p.waves[wave]
	if len(shards) == 0 || shards[len(shards)-1].Cost+cost > p.size {
		shards = append(shards, Shard{Wave: wave})
	}
	s := &shards[len(shards)-1]
	if len(s.Parts) == 0 || s.Parts[len(s.Parts)-1].Case != index {
		s.Parts = append(s.Parts, Part{Case: index})
	}
	part := &s.Parts[len(s.Parts)-1]
	for _, v := range tasks {
		part.Keys = append(part.Keys, v.item.Key)
	}
	s.Cost += cost
	p.waves[wave] = shards
}

func totalCost(tasks []vertex) float64 {
	total := 0.0
	for _, v := range tasks {
		total += v.cost()
	}
	return total
}
