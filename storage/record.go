package storage

import (
	"cmp"
	"io"
	"slices"
)

// Begin makes the archive this campaign's. It writes the manifest and campaign.yaml where they differ. The case files and
// tables that an earlier campaign exported and this one would not go to earlier/ first. The build enters the manifest only if
// an entry is still to be computed.
func (w *Writer) Begin(entries []Entry) error {
	computes := slices.ContainsFunc(entries, isPending)
	w.header = w.succeeding(computes)
	if !computes && w.isRecordedInFormat1(entries) {
		return w.Err()
	}
	var stale []string
	err := w.record(w.header, entries, func() error {
		// Another campaign that has begun since the entries were looked up may have removed their files.
		if w.currentHeader().owner != w.found {
			if err := w.stillOurs(); err != nil {
				return err
			}
		}
		r := w.replacement(entries)
		stale = r.stale
		return w.clearAway(r) // before the switch, so that no kill leaves a file without a record
	})
	// A run of the earlier campaign may have written more until the switch.
	ours := exportsOf(entries)
	for i := 0; i < len(stale) && err == nil; i++ {
		if ours[stale[i]].Path == "" {
			err = w.makeRoom(stale[i])
		}
	}
	if err != nil || computes {
		return err
	}
	return w.dropExtended()
}

// isRecordedInFormat1 reports whether an old manifest says all that a new one would, and so can stay for its own release to read.
func (w *Writer) isRecordedInFormat1(entries []Entry) bool {
	if h := w.currentHeader(); h.Format != 1 || h.Campaign != w.header.Campaign {
		return false
	}
	m, err := w.manifest(true)
	return err == nil && slices.Equal(m.entries, entries) && w.check(CampaignPath, m.Campaign) == nil
}

// Finish brings the manifest up to date, unless another campaign has begun in the meantime.
func (w *Writer) Finish(entries []Entry) error {
	if err := w.Flush(); err != nil {
		return err
	}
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
	if slices.ContainsFunc(entries, isPending) {
		return nil
	}
	return w.dropExtended()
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
	checksum, err := writeManifest(io.Discard, h, w.campaign, entries)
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
				_, err := writeManifest(out, h, w.campaign, entries)
				return err
			}, atSwitch)
		}
	}
	switch {
	case campaign == nil:
	case err != nil:
		campaign.discard()
	default:
		err = campaign.publish(CampaignPath, func() error {
			if err := w.stillOurs(); err != nil {
				return err
			}
			return w.makeRoom(CampaignPath, h.Campaign, m.Campaign)
		})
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
