// What a user's module is given for `xstate`: the copy that lockloom runs on.
export * from 'xstate';
