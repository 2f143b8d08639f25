// Package history words what has changed between two campaigns of an archive.
package history

import (
	"slices"
	"strings"

	"fermisea/schemas"
	"fermisea/storage"
)

// Change says in one phrase how a campaign differs from the one before it, which is given as the text of its campaign.yaml.
// The builds are those that computed the one and the other.
func Change(before []byte, buildsBefore []string, now *schemas.Campaign, buildNow string) string {
	earlier, err := schemas.Parse(storage.CampaignPath, before)
	if err != nil {
		return "the earlier campaign.yaml cannot be read"
	}
	switch phrases := now.Differences(earlier); {
	case len(phrases) > 0:
		return strings.Join(phrases, "; ")
	case !slices.Equal(buildsBefore, []string{buildNow}):
		return "computed again by fermisea " + buildNow
	}
	return "the same keys, but other input files"
}
