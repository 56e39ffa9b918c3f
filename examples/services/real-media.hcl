# Files in, files out. With --out DIR, what each recording terminal received is in
# DIR/real-media/SCENARIO/media. Near the mast it is the file that was sent.
#
# report.amr has 100 frames of synthetic speech, and scene.h264 has 30 pictures:
#   ffmpeg -f lavfi -i "flite=voice=kal:text='Smoke on the second floor. Send a ladder.'" -ar 8000 speech.wav
#   sox -R speech.wav -C 7 -t amr-nb report.amr trim 0.2 2
#   ffmpeg -f lavfi -i testsrc=size=176x144:rate=15:duration=2 -pix_fmt yuv420p -c:v libx264 \
#     -profile:v baseline -g 15 -crf 20 -threads 1 -bsf:v filter_units=remove_types=6 scene.h264
lab "real-media" {}

radio {
  model = "matrix"
}

pds "core" {}

# Group traffic has no retransmissions, so what the channel loses stays lost.
enb "site" {
  cell "a" {
    group_mcs = 16
  }
}

group "team" {}

dispatcher "desk" {
  groups = [group.team]
  record = true
}

ue "scout" {
  groups = [group.team]
}

ue "near" {
  groups = [group.team]
  record = true
}

ue "far" {
  groups = [group.team]
  record = true
}

# From about 128 dB, block errors take the large packets of video first, and then speech.
variable "far_loss_db" {
  default = 120
}

link "cable" {
  count   = 3
  between = [enb.site, [ue.scout, ue.near, ue.far][count.index]]
  loss_db = [100, 100, var.far_loss_db][count.index]
}

scenario "group-call" {
  duration = "6s"

  step "ptt" {
    at         = "3s"
    ue         = ue.scout
    group      = group.team
    hold       = "2700ms"
    audio_file = "report.amr"
    video_file = "scene.h264"
  }

  # An obstacle passes.
  step "cut" {
    at      = "4s"
    between = [enb.site, ue.far]
  }

  step "restore" {
    at      = "4100ms"
    between = [enb.site, ue.far]
  }

  assert {
    condition = ue.near.voice_frames_received == 100 && ue.near.video_frames_received == 30
  }

  assert {
    condition = ue.far.voice_frames_received > 20 && ue.far.voice_frames_received < 100 && ue.far.video_frames_received < 30
  }
}

scenario "pull" {
  duration = "6s"

  step "video_pull" {
    at         = "3s"
    by         = dispatcher.desk
    ue         = ue.scout
    hold       = "2700ms"
    video_file = "scene.h264"
  }

  assert {
    condition = dispatcher.desk.video_frames_received == 30
  }
}
