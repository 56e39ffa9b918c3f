package timers

import "time"

// SIPT1 is the first wait before a SIP message is repeated; a transaction lasts 64 times as long.
var SIPT1 = define(Timer{Name: "sip_t1", On: PDS | Dispatcher, Default: 500 * time.Millisecond, Most: time.Minute, Clause: "RFC 3261, 17"})

// SIPT2 is the longest such wait, except for an INVITE.
var SIPT2 = define(Timer{Name: "sip_t2", On: PDS | Dispatcher, Default: 4 * time.Second, Clause: "RFC 3261, 17"})

// SIPExpires is what a registration or a subscription is asked for, in whole seconds; it is renewed at half.
var SIPExpires = define(Timer{Name: "sip_expires", On: Dispatcher, Default: 60 * time.Second, Least: 2 * time.Second, Most: time.Hour, Clause: "RFC 3261, 10.2.1.1"})

// DispatcherRetry follows a registration that failed.
var DispatcherRetry = define(Timer{Name: "sip_register_retry", On: Dispatcher, Default: 5 * time.Second})

// DispatcherWait is how long a dispatcher's steps wait for a registration under way.
var DispatcherWait = define(Timer{Name: "sip_register_wait", On: Dispatcher, Default: time.Second})

// NotifyDelay gathers changes into one notification.
var NotifyDelay = define(Timer{Name: "sip_notify_delay", On: PDS, Default: 20 * time.Millisecond})

// SIPProbe is how long a dispatcher may be silent in a private call before the core sends OPTIONS, and how long it then has to answer.
var SIPProbe = define(Timer{Name: "sip_probe", On: PDS, Default: 5 * time.Second})
