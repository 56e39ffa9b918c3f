-- Short data (TS 01.006, appendix 1), in the trunking NAS and in SIP.

local sds = new_protocol("btrunc_sds", "B-TrunC SDS")
for _, name in ipairs({"transaction identifier", "mode", "pre-coded status", "protocol identifier", "data length", "cause", "text coding scheme"}) do
  declare(sds, name, "number")
end
for _, name in ipairs({"PDU type", "calling party", "called party", "time stamp", "text", "user data"}) do declare(sds, name, "text") end
publish(sds)

local sds_types = {[0] = "STATUS", "STATUS-ACK", "SHORT-MSG", "SHORT-MSG-ACK", "SHORT-MSG-RECEIPT"}

local function utf8_of(code)
  if code < 0x80 then return string.char(code) end
  local tail, room = "", 0x40
  repeat
    tail, code, room = string.char(0x80 + code % 0x40) .. tail, math.floor(code / 0x40), math.floor(room / 2)
  until code < room
  return string.char(0x100 - 2 * room + code) .. tail
end

-- sds_text reads the rest in one of the four schemes of 4.2, and returns UTF-8.
local function sds_text(r, scheme)
  local function unit()
    local a, b = get(r, 8), get(r, 8)
    return scheme == 3 and 256 * a + b or 256 * b + a
  end
  local out = {}
  while r.at < r.limit do
    local code = scheme > 2 and unit() or get(r, 8)
    if code >= 0xd800 and code < 0xdc00 then code = 0x10000 + (code - 0xd800) * 0x400 + unit() % 0x400 end
    out[#out + 1] = scheme == 2 and string.char(code) or utf8_of(code)
  end
  return table.concat(out)
end

local function read_sds(r, root)
  local function field(from, name, class, read)
    local first = from.at
    local value = read(from)
    add(root, name, class, value, first, from.at)
    return value
  end
  local function number(from, name, bits) return field(from, name, "number", function() return get(from, bits) end) end
  local function digits(from)
    local inner = part(from, 8 * get(from, 8))
    return (hex(inner, inner.limit - inner.at):gsub("(.)(.)", "%2%1"):gsub("f$", ""))
  end
  local function stamp(from)
    return string.format("%d-%02d-%02d %02d:%02d:%02d", 1970 + get(from, 8), get(from, 8), get(from, 8), get(from, 8), get(from, 8), get(from, 8))
  end
  number(r, "transaction identifier", 4)
  local kind = field(r, "PDU type", "text", function() return sds_types[get(r, 4)] or fail("the PDU type is unknown") end)
  root.summary = kind
  field(r, "calling party", "text", digits)
  field(r, "called party", "text", digits)
  if kind == "STATUS" then
    number(r, "mode", 8)
    number(r, "pre-coded status", 16)
  elseif kind == "SHORT-MSG-RECEIPT" then
    field(r, "time stamp", "text", stamp)
  elseif kind ~= "SHORT-MSG" then
    number(r, "cause", 8)
  else
    number(r, "mode", 8)
    local is_text = number(r, "protocol identifier", 8) == 0x82
    local data = part(r, 8 * number(r, "data length", 8))
    local stamped = is_text and get(data, 1) == 1
    local scheme = is_text and number(data, "text coding scheme", 7)
    if stamped then field(data, "time stamp", "text", stamp) end
    if is_text and scheme >= 1 and scheme <= 4 then
      field(data, "text", "text", function() return sds_text(data, scheme) end)
    else
      field(data, "user data", "text", function() return hex(data, data.limit - data.at) end)
    end
  end
end

function sds.proto.dissector(tvb, pinfo, tree)
  local root = decode(sds, new_reader(tvb:raw()), read_sds)
  show(tvb, tree, root)
  pinfo.cols.info:append(" " .. (root.summary or ""))
end
DissectorTable.get("media_type"):add("application/vnd.trunklab.sds", sds.proto)
