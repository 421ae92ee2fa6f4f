"""Every kind of event that a journal can hold. A `match` that misses one fails the type check."""

from ortui._domain.events.kinds import (
    case_news,
    case_progress,
    edits,
    hold_ups,
    journal_notes,
    resource_news,
)
from ortui._domain.events.kinds.reschedule import Reschedule

AnyEvent = (
    case_progress.Stage
    | case_progress.BackToWard
    | case_progress.Cancel
    | case_progress.Reinstate
    | case_news.EmergencyArrives
    | case_news.NewEstimate
    | case_news.NeedsMoreMinutes
    | hold_ups.NotReadyUntil
    | hold_ups.Blocked
    | hold_ups.Ready
    | hold_ups.NoBed
    | case_news.SurgeonChanges
    | resource_news.NewClosingTime
    | resource_news.RoomOutOfUse
    | resource_news.AnaesthetistChanges
    | resource_news.PersonLate
    | resource_news.StaffingChanges
    | resource_news.EquipmentOutOfUse
    | resource_news.ExtraEquipment
    | Reschedule
    | edits.AddCase
    | edits.EditCase
    | edits.RemoveCase
    | edits.JoinCases
    | edits.AddRoom
    | edits.EditRoom
    | edits.RemoveRoom
    | journal_notes.Undo
    | journal_notes.AcceptFileEdit
    | journal_notes.CallMade
    | journal_notes.TickCall
    | journal_notes.DismissAdvice
    | journal_notes.FeedReport
    | journal_notes.KeepAsItIs
    | journal_notes.AcknowledgeFeedWarnings
    | journal_notes.CarryOver
    | journal_notes.SetAside
    | journal_notes.HandoverNote
)
