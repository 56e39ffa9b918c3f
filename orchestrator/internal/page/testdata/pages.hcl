# A lab with something for each part of the pages, and texts that look like markup.
lab "pages" {}

pds "core" {}

enb "site" {}

dispatcher "desk" {}

group "fire" {}

ue "anna" {
  position = [200, 0]
  groups   = [group.fire]
}

ue "bo" {
  position = [-200, 0]
  groups   = [group.fire]
}

scenario "cut-off" {
  duration = "4s"

  step "text" {
    at   = "1s"
    from = ue.anna
    to   = dispatcher.desk
    body = "</script><img id=planted src=x><!--"
  }

  step "ptt" {
    at    = "1500ms"
    ue    = ue.anna
    group = group.fire
    hold  = "2s"
  }

  step "cut" {
    at      = "2500ms"
    between = [ue.bo, enb.site]
  }

  assert {
    at        = "2s"
    condition = pds.core.active_calls == 1
  }

  assert {
    at            = "3500ms"
    condition     = ue.bo.voice_frames_received >= 90
    error_message = "</script><img id=planted src=x> Bo hears all of it."
  }
}
