-- Finds what Wireshark's own dissectors have left as bytes, or have misread.

local function reader_of(tvb) return new_reader(tvb:raw()) end

-- The capture writer addresses a message to this protocol, and labels it with its own.
local labelled = Proto("trunklab", "trunklab message")
local label = Field.new("exported_pdu.col_proto_str")

function labelled.dissector(tvb, pinfo, tree)
  local name = tvb:len() > 0 and label() and label().value
  if name == "son.block" then
    present(tvb, pinfo, tree, decode_mesh_block(reader_of(tvb), pinfo))
  elseif messages[name] then
    present(tvb, pinfo, tree, decode_asn1(reader_of(tvb), messages[name]))
  else
    return 0
  end
end

local predefined = Field.new("mac-lte.predefined-data")
local rnti_type = Field.new("mac-lte.rnti-type")

-- By Wireshark's RNTI type: none, P-RNTI, C-RNTI and G-RNTI.
local blocks = {
  [0] = function(r) return decode_asn1(r, messages["rrc.tpcch"]) end,
  [1] = function(r) return decode_asn1(r, messages["rrc.pcch"]) end,
  [3] = function(r) return decode_mac(r, mac_uplink) end,
  [10] = function(r) return decode_mac(r, mac_group) end,
}

local function dissect_block(pinfo, tree)
  local data = predefined()
  local decoder = data and data.len > 0 and blocks[rnti_type() and rnti_type().value or 0]
  if decoder then
    local tvb = data.range:tvb()
    present(tvb, pinfo, tree, decoder(reader_of(tvb)))
  end
end

local function append(tvb, pinfo, tree, root)
  show(tvb, tree, root)
  pinfo.cols.info:append(" [" .. table.concat(summary(root), ", ") .. "]")
end

-- The standard RRC messages that have trunking parts, and a field that they then have.
local late = Field.new("lte-rrc.lateNonCriticalExtension")
local carriers = {
  {"BCCH-DL-SCH-Message", Field.new("lte-rrc.systemInformation_r8_element"), repeats = {}},
  {"UL-CCCH-Message", Field.new("lte-rrc.rrcConnectionRequest_r8_element")},
  {"DL-DCCH-Message", late},
  {"UL-DCCH-Message", late},
  {"HandoverPreparationInformation", late},
}
for _, c in ipairs(carriers) do c.field = Field.new("lte-rrc." .. c[1]:gsub("-", "_") .. "_element") end

local function collect_trunking(node, root)
  for _, child in ipairs(node) do
    if child.type and (child.name .. (child.type.name or "")):find("Trunking") then
      child.summary = child.type.name or child.name
      root[#root + 1] = child
    else
      collect_trunking(child, root)
    end
  end
  return root
end

local function dissect_rrc(pinfo, tree, c, message)
  local tvb = message.source:range(message.offset):tvb()
  local r = reader_of(tvb)
  local root = c.repeats and c.repeats[r.data]
  if not root then
    local all = decode_asn1(r, {"btrunc_rrc", c[1]})
    root = collect_trunking(all.problem and {} or all, {protocol = all.protocol, first = all.first, last = all.last})
    if c.repeats then c.repeats[r.data] = root end
  end
  if #root > 0 then append(tvb, pinfo, tree, root) end
end

local nas_pdus = {
  Field.new("s1ap.NAS_PDU"), Field.new("s1ap.nAS_PDU"), Field.new("lte-rrc.dedicatedInfoNAS"), Field.new("lte-rrc.DedicatedInfoNAS"),
}

local function dissect_nas(pinfo, tree, pdu)
  local tvb = pdu.len > 0 and pdu.range:tvb()
  local root = tvb and decode_nas(reader_of(tvb))
  if root then append(tvb, pinfo, tree, root) end
end

local after = Proto("btrunc", "B-TrunC in LTE")

function after.dissector(_, pinfo, tree)
  dissect_block(pinfo, tree)
  for _, c in ipairs(carriers) do
    for _, message in ipairs(c[2]() and {c.field()} or {}) do dissect_rrc(pinfo, tree, c, message) end
  end
  for _, field in ipairs(nas_pdus) do
    for _, pdu in ipairs({field()}) do dissect_nas(pinfo, tree, pdu) end
  end
end

register_postdissector(after)
