package distributed

import (
	"encoding/gob"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/fault"
	"trunklab/orchestrator/internal/roster"
)

// registered has every type that passes between processes in an interface, as a
// value or as a pointer, the way it is used. A test finds those that are missing.
var registered = append(roster.Parts(),
	// Events.
	event.AttachFailed{},
	event.Attached{},
	event.BadPDU{},
	event.Baseband{},
	event.Bearer{},
	event.CallEnded{},
	event.CallJoined{},
	event.CallLeft{},
	event.CallRejected{},
	event.CallStarted{},
	event.CellChanged{},
	event.CellLost{},
	event.CellSelected{},
	event.Detached{},
	event.Discarded{},
	event.FailSoft{},
	event.FloorChanged{},
	event.FloorDenied{},
	event.FloorGranted{},
	event.FloorInformed{},
	event.FloorQueued{},
	event.FloorRevoked{},
	event.GroupContext{},
	event.Interface{},
	event.KeyPressed{},
	event.KeyReleased{},
	event.MeshJoinFailed{},
	event.MeshJoined{},
	event.MeshLeft{},
	event.MeshState{},
	event.Message{},
	node.Inject{},
	event.PacketReceived{},
	event.Moved{},
	event.PathChanged{},
	event.SamplesMissed{},
	event.Power{},
	event.Preamble{},
	event.RRCState{},
	event.Registered{},
	event.Registration{},
	event.Signal{},
	event.VoiceReceived{},
	event.VoiceSent{},
	event.Warning{},

	// The physical layer's requests and indications.
	&phy.Burst{},
	&phy.Tune{},
	&phy.Heard{},
	&phy.Camp{},
	&phy.Downlink{},
	&phy.Expect{},
	&phy.Measure{},
	&phy.Monitor{},
	&phy.Search{},
	&phy.StartCell{},
	&phy.Transmit{},
	&phy.Lost{},
	&phy.Measurement{},
	&phy.Reception{},
	&phy.SearchResult{},
	&phy.Uplink{},

	// Commands.
	node.Configure{},
	node.PressKey{},
	node.ReleaseKey{},
	node.Reset{},
	node.Retune{},
	node.SendTraffic{},
	node.Shutdown{},

	// The events and commands of the trunking services.
	event.AlarmsCleared{},
	event.Configured{},
	event.Congestion{},
	event.Deregistered{},
	event.DispatcherBound{},
	event.Notified{},
	event.Ordered{},
	event.PrivateCall{},
	event.PrivateFloor{},
	event.Provisioned{},
	event.Recorded{},
	event.Refused{},
	event.Session{},
	event.Standing{},
	event.StatusReceived{},
	event.TextConfirmed{},
	event.TextReceived{},
	event.VideoReceived{},
	event.VideoSent{},
	node.Call{},
	node.CallEmergency{},
	node.ClearAlarms{},
	node.HangUp{},
	node.LoadCamera{},
	node.Order{},
	node.PrivateKey{},
	node.ReadTexts{},
	node.Register{},
	node.SendText{},
	node.Subscribe{},

	// Message faults.
	event.FaultHit{}, event.FaultSet{}, event.Played{}, fault.Question{}, fault.Verdict{}, fault.Wanted{},

	// Outputs.
	node.Dial{},
	node.IPPacket{},
	node.Interface{},
	node.Listen{},
	&node.Packet{},
	node.Unlisten{},

	// The protocol of this package.
	hello{}, restarted{}, step{}, done{}, knock{}, failure{}, pathChange{}, runUntil{}, reached{},
	severance{}, associated{}, plan.Action{}, node.Association{}, &phy.Block{},
)

func init() {
	for _, v := range registered {
		gob.Register(v)
	}
}
