package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"fermisea/storage"
)

// Explain tells of every task that [Work.Run] would compute, and why. To name what has changed it has replan
// make the plan of the campaign that ran in the archive before; nil stands for one that cannot be planned.
func (w *Work) Explain(replan func(campaign []byte) *Plan, tell func(t *Task, why string)) error {
	entries, campaign := w.archive.Previous()
	x := explainer{Work: w, tell: tell, hasPast: len(entries) > 0, known: map[storage.Key]string{}, told: map[storage.Key]bool{}}
	for _, e := range entries {
		if !e.Done {
			x.known[e.Key] = "the last run did not finish it"
		}
	}
	for _, d := range w.damage {
		x.known[w.entries[d.entry].Key] = fmt.Sprintf("%s: %v", d.fault.Path, d.fault.Cause)
	}
	var old *Plan
	oldCases := map[string]int{}
	if campaign != nil {
		if old = replan(campaign); old != nil {
			for i, name := range old.Cases {
				oldCases[name] = i
			}
		}
	}
	for _, c := range w.cases {
		if !slices.ContainsFunc(c.entries, w.pending) {
			continue
		}
		g, err := w.replan(c)
		if err != nil {
			return err
		}
		why := func(vertex) string { return "new case" }
		if old == nil {
			why = func(vertex) string { return "not in the archive" }
		} else if i, ok := oldCases[w.plan.Cases[c.index]]; ok {
			if before, err := old.caseGraph(i); err == nil {
				why = changeFrom(before, g)
			}
		}
		x.explain(g, why)
	}
	x.explain(w.final, func(vertex) string { return "it joins the cases, and they or the export settings change" })
	return nil
}

type explainer struct {
	*Work
	tell    func(*Task, string)
	hasPast bool
	known   map[storage.Key]string // the reasons that the archive itself gives
	told    map[storage.Key]bool
}

func (x explainer) explain(g *graph, why func(vertex) string) {
	for _, v := range g.vertices {
		key := v.item.Key
		if !x.pending(x.index[key]) || x.told[key] {
			continue
		}
		x.told[key] = true
		switch {
		case x.known[key] != "":
			x.tell(v.Task, x.known[key])
		case !x.hasPast:
			x.tell(v.Task, "not in the archive")
		default:
			x.tell(v.Task, why(v))
		}
	}
}

// changeFrom returns a function that says how a task of now differs from its namesake in before.
func changeFrom(before, now *graph) func(vertex) string {
	type name struct{ stage, name string }
	namesakes := map[name]vertex{}
	for _, v := range before.vertices {
		namesakes[name{v.Stage, v.Name}] = v
	}
	return func(v vertex) string {
		if _, same := before.byKey[v.item.Key]; same {
			return "its algorithm, or that of an input, has a new version"
		}
		old, ok := namesakes[name{v.Stage, v.Name}]
		if !ok {
			return "new task"
		}
		if changes := changedParams(old.Params, v.Params); changes != "" {
			return changes
		}
		for _, at := range v.needs {
			need := now.vertices[at]
			if _, same := before.byKey[need.item.Key]; !same {
				return "its input changes: " + strings.TrimSpace(need.Stage+" "+need.Name)
			}
		}
		return "it has other inputs"
	}
}

func changedParams(before, now []Param) string {
	const short = 24 // longer values are lists
	var changes []string
	for _, p := range now {
		switch i := slices.IndexFunc(before, func(q Param) bool { return q.Name == p.Name }); {
		case slices.Contains(before, p):
		case i >= 0 && max(len(p.Value), len(before[i].Value)) <= short:
			changes = append(changes, fmt.Sprintf("%s changes from %s to %s", p.Name, before[i].Value, p.Value))
		default:
			changes = append(changes, p.Name+" changes")
		}
	}
	return strings.Join(changes, "; ")
}
