package storage

import (
	"cmp"
	"io"
	"slices"
)

// Begin makes the archive this campaign's. It writes the manifest and campaign.yaml where they differ, and
// removes the case files and tables that an earlier campaign exported and this one would not. The build
// enters the manifest only if an entry is still to be computed.
func (w *Writer) Begin(entries []Entry) error {
	computes := slices.ContainsFunc(entries, isPending)
	w.header = w.succeeding(computes)
	var stale []string
	err := w.record(w.header, entries, func() error {
		stale = w.staleExports(entries)
		// Another campaign that has begun since the entries were looked up may have removed their files.
		if w.currentHeader().owner != w.found {
			if err := w.stillOurs(); err != nil {
				return err
			}
		}
		return w.Remove(stale) // before the switch, so that no kill leaves them without a record
	})
	if err != nil {
		return err
	}
	// A run of the earlier campaign may have written more until the switch. What we export too, we overwrite.
	ours := exportsOf(entries)
	return w.Remove(slices.DeleteFunc(stale, func(path string) bool { return ours[path].Path != "" }))
}

// Finish brings the manifest up to date, unless another campaign has begun in the meantime.
func (w *Writer) Finish(entries []Entry) error {
	if err := w.record(w.succeeding(false), entries, w.stillOurs); err != nil {
		return err
	}
	for _, e := range entries { // one that began at the same instant has removed its share by now
		if e.Done && e.Path != "" {
			if fault := w.exists(e.Path); fault != nil {
				return cmp.Or(w.stillOurs(), error(fault))
			}
		}
	}
	return nil
}

func isPending(e Entry) bool { return !e.Done }

// succeeding returns the header that follows the one on disk: with its builds, and with ours if that computes.
func (w *Writer) succeeding(computes bool) header {
	h := w.header
	switch m, err := w.manifest(false); {
	case err != nil:
	case !computes:
		h.Build, h.Builds = m.Build, m.Builds
	case slices.Contains(m.builds(), h.Build):
		h.Builds = m.builds()
	default:
		h.Builds = append(m.builds(), h.Build)
	}
	return h
}

// keepListed fills in the pending entries that the same run's manifest lists as done. A network file system may
// show that manifest a minute before the files, and one that is in truth lost is still named by verify.
func (w *Writer) keepListed(h header, entries []Entry) []Entry {
	if !slices.ContainsFunc(entries, isPending) || w.currentHeader().owner != h.owner {
		return entries
	}
	m, _ := w.manifest(true) // a damaged one lists nothing
	listed := map[Key]Entry{}
	for _, e := range m.entries {
		if e.Done {
			listed[e.Key] = e
		}
	}
	entries = slices.Clone(entries)
	for i, e := range entries {
		if !e.Done && listed[e.Key].Done {
			entries[i] = listed[e.Key]
		}
	}
	return entries
}

// record calls atSwitch just before a new manifest takes its name. Both new files are written by then, so a full
// disk leaves the archive as it was.
func (w *Writer) record(h header, entries []Entry, atSwitch func() error) error {
	entries = w.keepListed(h, entries)
	checksum, err := writeManifest(io.Discard, h, entries)
	m, damage := w.manifest(false)
	lacksCampaign := w.check(CampaignPath, h.Campaign) != nil
	var campaign *temporary
	if err = cmp.Or(err, w.Err()); err == nil && lacksCampaign {
		campaign, err = w.writeTemporary(CampaignPath, bytesOf(w.campaign))
	}
	if err != nil {
		return err
	}
	if damage != nil || m.checksum != checksum {
		if err = w.Sync(); err == nil { // first the files, then the manifest that lists them
			err = w.replace(ManifestPath, func(out io.Writer) error {
				_, err := writeManifest(out, h, entries)
				return err
			}, atSwitch)
		}
	}
	switch {
	case campaign == nil:
	case err != nil:
		campaign.discard()
	default:
		err = campaign.publish(CampaignPath, w.stillOurs)
	}
	if err != nil {
		return err
	}
	return w.Sync()
}

func exportsOf(entries []Entry) map[string]Entry {
	exports := map[string]Entry{}
	for _, e := range entries {
		if e.Path != "" {
			exports[e.Path] = e
		}
	}
	return exports
}

// staleExports returns the files of the manifest's campaign that must not pass for results of this one.
func (w *Writer) staleExports(entries []Entry) []string {
	var stale []string
	ours := exportsOf(entries)
	m, _ := w.manifest(true)
	for _, old := range m.entries {
		if now := ours[old.Path]; old.Path != "" && now.Key != old.Key && !now.Done {
			stale = append(stale, old.Path)
		}
	}
	return stale
}
