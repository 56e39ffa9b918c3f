/**
 * The API's codes, and the terms of the commentary. One that is missing is shown in English.
 * @type {Record<string, string>}
 */
export const chineseWords = {
  // Calls and floors.
  requested: "申请中", active: "进行中", ended: "已结束", failed: "失败",
  queued: "排队中", granted: "已授予", denied: "被拒绝", revoked: "被收回",

  // Timings.
  group_call_setup: "组呼建立时延", private_call_setup: "单呼建立时延", floor_grant: "话权申请时延", mouth_to_ear: "端到端语音时延",
  late_entry: "迟后进入时延", handover_gap: "切换中断时间", reselection_gap: "重选中断时间", mesh_join: "自组网入网时间",

  // Transport blocks.
  unicast: "单播", group: "组播", system_information: "系统消息", paging: "寻呼", trunking_paging: "集群寻呼", random_access: "随机接入",

  // Cells, alarms and paths.
  in_service: "正常", congested: "拥塞", fail_soft: "故障弱化", no_core: "无核心网", off: "关机",
  power_off: "断电", s1_down: "S1 中断", t1_down: "T1 中断", congestion: "拥塞", critical: "紧急", major: "重要", minor: "次要",
  cut: "已切断", impaired: "已劣化", restored: "已恢复", handover: "切换", reselection: "重选", reestablishment: "重建",

  // Services.
  group_call: "组呼", broadcast: "广播呼叫", full_duplex: "全双工单呼", half_duplex: "半双工单呼", private_call: "单呼",
  half_duplex_call: "半双工单呼", video_call: "视频单呼", video_push: "视频推送", video_pull: "视频上拉", video_upload: "视频回传",
  video_forward: "视频转发", listen: "监听", listening: "监听", barge_in: "强插", short_data: "短数据", release: "强拆",
  forced_release: "强拆", regrouping: "动态重组", join: "动态重组", leave: "动态重组", floor: "话权申请", floor_request: "话权申请",
  stun: "遥晕", kill: "遥毙", revive: "复活", subscribe: "订阅", stunned: "已遥晕", killed: "已遥毙", enabled: "正常",

  // Causes.
  normal: "正常", idle_timeout: "空闲超时", key_released: "通话键已松开", preempted: "被抢占", talk_limit: "讲话超时",
  not_a_member: "非本组成员", not_registered: "未注册", busy: "忙", no_answer: "无应答", timeout: "超时",
  unreachable: "不可达", unknown_group: "群组不存在", queue_full: "队列已满", no_service: "无服务", no_speech: "无语音",
  invalid_request: "请求无效", no_group_bearer: "无群组承载", no_talker_bearer: "无讲话承载", unknown_number: "号码不存在", barred: "业务受限",
  other_organisation: "属于其他组织", out_of_area: "不在调度区域", out_of_scope: "超出管辖范围", no_call: "无此呼叫", listen_only: "仅可收听",
  not_capable: "终端不支持", incompatible_media: "媒体不兼容",
};
