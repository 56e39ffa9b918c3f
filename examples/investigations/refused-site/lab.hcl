# A new site never comes into service. README.md has the investigation.
lab "refused-site" {
  plmn = var.plmn
}

variable "plmn" {
  default = "460-00"
}

pds "core" {}

enb "site" {
  pds      = pds.core
  position = [0, 0]
  cell "a" {}
}

# The site's own bytes, against our core.
scenario "as-captured" {
  duration = "25s"

  step "play" {
    at      = "0s"
    capture = "site.pcap"
    node    = enb.site
  }
}

# The site's request, with the two-digit MNC that it should have sent.
scenario "corrected" {
  duration = "2s"

  step "inject" {
    at       = "1s"
    from     = enb.site
    to       = pds.core
    protocol = "s1ap"
    json = {
      S1SetupRequest = {
        Global-ENB-ID    = { pLMNidentity = "64f000", eNB-ID = { macroENB-ID = "00117" } }
        eNBname          = "quarry-road"
        SupportedTAs     = [{ tAC = "0011", broadcastPLMNs = ["64f000"] }]
        DefaultPagingDRX = "v32"
      }
    }
  }

  expect {
    message = "s1ap.S1SetupResponse"
    after   = { message = "s1ap.S1SetupRequest", where = { eNBname = "quarry-road" } }
    within  = "50ms"
  }

  expect {
    message = "s1ap.S1SetupFailure"
    never   = true
  }
}
