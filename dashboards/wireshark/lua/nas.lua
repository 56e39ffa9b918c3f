-- The trunking NAS, laid out as TS 24.007, 11.2 says.

local nas = new_protocol("btrunc_nas", "B-TrunC NAS")

-- A format reads all that is left to its reader, and returns the value.
local nas_formats = {
  integer = function(r) return get(r, r.limit - r.at) end,
  octets = function(r) return hex(r, r.limit - r.at) end,
  cause = function(r)
    local cause = get(r, 8)
    return nas_causes[cause] or "cause_" .. cause
  end,
  digits = function(r)
    return (hex(r, r.limit - r.at):gsub("(.)(.)", "%2%1"):gsub("f$", ""))
  end,
  address = function(r)
    if r.limit - r.at == 32 then return string.format("%d.%d.%d.%d", get(r, 8), get(r, 8), get(r, 8), get(r, 8)) end
    return (hex(r, 128):gsub("(....)", ":%1"):sub(2))
  end,
}

local function nas_class(e) return e.parts and "element" or e.format == "integer" and "number" or "text" end

local function declare_nas(parts)
  for _, e in ipairs(parts) do
    declare(nas, e.name, nas_class(e))
    declare_nas(e.parts or {})
  end
end
for _, layout in pairs(nas_layouts) do declare_nas(layout.parts) end
declare(nas, "message", "text")
declare(nas, "unknown element", "text")
publish(nas)

local function read_nas_element(r, parent, e, first)
  local size = e.octets or e.length and get(r, 8 * e.length) or math.floor((r.limit - r.at) / 8)
  local inner = part(r, 8 * size)
  local node = add(parent, e.name, nas_class(e), nil, first, r.at)
  if not e.parts then
    if e.name == "container" then node[1] = decode(sds, copy(inner), read_sds) end
    node.value = nas_formats[e.format](inner)
    return
  end
  -- A value may end before its later parts, or go on past them.
  repeat
    for _, p in ipairs(e.parts) do
      if inner.at < inner.limit then read_nas_element(inner, node, p, inner.at) end
    end
  until not e.repeats or inner.at == inner.limit
end

local function read_nas(r, root)
  get(r, 8)
  local number = get(r, 8)
  local layout = nas_layouts[number]
  if not layout then
    root.unknown = string.format("Message type 0x%02x is unknown", number)
    return
  end
  root.summary = layout.name
  add(root, "message", "text", layout.name, r.at - 8, r.at)
  local optional = {}
  for _, e in ipairs(layout.parts) do
    if e.iei then optional[e.iei] = e else read_nas_element(r, root, e, r.at) end
  end
  while r.at < r.limit do
    local iei = get(r, 8)
    local e = optional[iei] or {name = "unknown element", format = "octets", octets = iei >= 0x80 and 0 or nil}
    e.length = math.floor(iei / 16) == 7 and 2 or 1
    read_nas_element(r, root, e, r.at - 8)
  end
end

-- decode_nas returns the trunking message in a NAS PDU, or nil. Under a header that
-- allows ciphering it is a guess, which stands only if the whole message is known.
local function decode_nas(pdu)
  local r = copy(pdu)
  local header = r.limit - r.at > 48 and get(copy(r), 8) or 0
  local protected = header % 16 == 7 and header >= 0x10 and header < 0x50
  if protected then r.at = r.at + 48 end
  if r.at == r.limit or get(copy(r), 8) ~= NAS_DISCRIMINATOR then return nil end
  local root = decode(nas, r, read_nas)
  if protected and (root.problem or root.unknown) then return nil end
  return root
end
