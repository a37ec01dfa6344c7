-- Espion for Neovim. It needs the plugin nvim-dap. See docs/editors.md.
local dap = require('dap')

dap.adapters.espion = { type = 'executable', command = 'espion', args = { 'dap' } }

dap.configurations.asm = dap.configurations.asm or {}
vim.list_extend(dap.configurations.asm, {
  { type = 'espion', request = 'launch', name = 'Espion: debug this file', program = '${file}' },
  {
    type = 'espion', request = 'attach', name = 'Espion: my machine on the service',
    -- The service and the user are $ESPION_HOST and $ESPION_USER.
    password = function() return vim.env.ESPION_PASSWORD or vim.fn.inputsecret('Password: ') end,
  },
})

-- :make assembles, and :copen lists the errors.
vim.api.nvim_create_autocmd('FileType', {
  pattern = 'asm',
  command = [[setlocal makeprg=espion\ asm\ %:S errorformat=%f:%l:%c:\ %t%*[a-z]:\ %m,%-G%.%#]],
})
