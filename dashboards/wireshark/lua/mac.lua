-- MAC PDUs with B-TrunC's logical channels and control elements (TS 36.321, 6.1.2).

local mac = new_protocol("btrunc_mac", "B-TrunC MAC")
local PADDING = 31

declare(mac, "element", "text")
declare(mac, "lcid", "number")
declare(mac, "length", "number")
for _, control in pairs(mac_uplink) do
  for _, field in ipairs(control) do declare(mac, field[1], "number") end
end
publish(mac)

local function read_subheaders(r, lcids)
  local headers = {}
  repeat
    local first = r.at
    local more, lcid = get(r, 3) % 2 == 1, get(r, 5)
    local kind = lcid == PADDING and {name = "Padding", size = more and 0 or nil} or lcids[lcid]
    if not kind then fail("LCID %d is reserved", lcid) end
    local size = kind.size or more and get(r, get(r, 1) == 1 and 15 or 7)
    headers[#headers + 1] = {kind = kind, lcid = lcid, size = size, first = first, last = r.at}
  until not more
  return headers
end

-- read_elements adds a node for each element, and has inside, if given, read its body.
local function read_elements(r, root, lcids, inside)
  for _, h in ipairs(read_subheaders(r, lcids)) do
    local size = h.size or math.floor((r.limit - r.at) / 8)
    local body = part(r, 8 * size)
    local node = add(root, "element", "text", h.kind.name, body.at, body.limit)
    node.summary = h.lcid ~= PADDING and h.kind.name or nil
    add(node, "lcid", "number", h.lcid, h.first, h.last)
    add(node, "length", "number", size, h.first, h.last)
    for _, field in ipairs(h.kind) do
      local first = body.at
      add(node, field[1], "number", get(body, field[2]), first, first + field[2])
    end
    if inside then inside(node, h, body) end
  end
end

local function decode_mac(r, lcids)
  return decode(mac, r, function(_, root) read_elements(r, root, lcids) end)
end
